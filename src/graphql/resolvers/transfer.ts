import { sentFile } from '../../transfer/read/files.js';
import type { Resolvers } from '../generated/types.js';

const lowerCase = <T extends string>(value: T | null | undefined) => value?.toLowerCase() as Lowercase<T> | undefined;

export const transferResolvers: Resolvers = {
  Query: {
    exportPolicy: (_root, { format, withHashes }, { services, caller }) =>
      services.transfer.export(caller, { format: lowerCase(format), withHashes }),
  },
  Mutation: {
    importFiles: (_root, { files, encoding, dateOrder, decimal, ...flags }, { services, caller }) =>
      services.transfer.import(caller, files.map(sentFile), {
        ...flags,
        encoding: encoding ?? undefined,
        dateOrder: lowerCase(dateOrder),
        decimal: lowerCase(decimal),
      }),
  },
};
