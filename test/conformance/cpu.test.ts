import { testFamilies } from './families.js';

testFamilies('cpu');
