import { testOracles } from './fixtures.js';

testOracles('filters');
