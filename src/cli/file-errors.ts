import { GatehouseError } from '../model/errors.js';

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or directory',
  EACCES: 'permission is denied',
  EISDIR: 'it is a directory',
  ENOSPC: 'the disk is full',
  EPIPE: 'its reader has closed the pipe',
};

/** For a `catch`: puts a system call's failure into words, after `failure`. */
export function explainFileError(failure: string) {
  return (error: NodeJS.ErrnoException): never => {
    const { syscall, code = '' } = error;
    throw syscall ? new GatehouseError('TRANSPORT_ERROR', `${failure}: ${FILE_PROBLEMS[code] ?? code}`) : error;
  };
}
