import { testOracles } from './fixtures.js';

testOracles('widened');
