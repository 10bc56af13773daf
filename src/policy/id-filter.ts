import type { Id } from '../model/entities.js';

/** One bit for each id of a set. Many ids share a bit, so it can only tell that an id is not in the set. */
export type IdFilter = number;

export const NO_IDS: IdFilter = 0;

/** Ids are often evenly spaced, which a prime spreads over all the bits. */
const BITS = 29;

export const filterOf = (id: Id): IdFilter => 1 << (id % BITS);

export const mayHold = (filter: IdFilter, id: Id): boolean => (filter & filterOf(id)) !== 0;
