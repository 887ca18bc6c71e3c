import { testOracles } from './fixtures.js';

testOracles('geometry');
