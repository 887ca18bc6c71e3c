import { testFamilies } from './families.js';

// A file of its own, so that it runs beside the CPU's.
testFamilies('gpu');
