import { fold } from '../model/names.js';

let list: Promise<ReadonlySet<string>> | undefined;

/** Whether it is, ignoring case, among the passwords that leaks show most often. The list is loaded on first use. */
export async function isCommonPassword(password: string): Promise<boolean> {
  list ??= import('@zxcvbn-ts/language-common').then(({ dictionary }) => new Set(dictionary['passwords-common']));
  return (await list).has(fold(password));
}
