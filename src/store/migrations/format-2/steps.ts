import type { Step } from '../schema-builder.js';
import { createAccountStates } from './account-states.js';
import { addEncryption } from './encryption.js';
import { addSearchAndSorting } from './search-and-sorting.js';

export const FORMAT_2: Step[] = [createAccountStates, addSearchAndSorting, addEncryption];
