import { draftOf, ownedDraft, patchOf, type Handler } from './handler.js';

export const propertyDefinitions: Handler<'propertyDefinition'> = {
  async create(work, input) {
    const owned = await ownedDraft(work, 'propertyDefinition', input);
    return work.tx.insert('propertyDefinition', {
      ...draftOf('propertyDefinition', input),
      ...owned,
      type: input.type,
    });
  },

  update: ({ tx }, definition, input) =>
    tx.update('propertyDefinition', definition, patchOf('propertyDefinition', input)),
};
