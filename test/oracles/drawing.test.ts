import { testOracles } from './fixtures.js';

testOracles('drawing');
