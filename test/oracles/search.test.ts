import { testOracles } from './fixtures.js';

testOracles('search');
