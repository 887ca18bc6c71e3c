import { testOracles } from './fixtures.js';

testOracles('tone');
