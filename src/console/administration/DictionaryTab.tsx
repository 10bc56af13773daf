import { DICTIONARY_FIELD, PasswordPolicy } from '../kinds/administration.js';
import { Settings } from '../kinds/Settings.js';
import type { TabProps } from '../kinds/tab.js';

export default function DictionaryTab({ id }: TabProps) {
  return <Settings kind={PasswordPolicy} id={id} fields={[DICTIONARY_FIELD]} />;
}
