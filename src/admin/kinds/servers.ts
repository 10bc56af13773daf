import { atField } from '../../model/errors.js';
import { locate } from '../../store/integrity.js';
import { hostnameTrust } from '../constraints.js';
import { owned, type KindHandler } from './handler.js';

export const webServers: KindHandler<'webServer'> = {
  scope: owned,

  async beforeSave({ admin, guard }, fields, _input, stored) {
    if (stored && fields.caseSensitive === !stored.caseSensitive) {
      await atField('caseSensitive', () => guard.changeCaseSensitivity(stored));
    }
    return { hostnameTrusted: hostnameTrust(fields, stored, admin.user) };
  },
};

export const serverTrees: KindHandler<'serverTree'> = {
  async scope(access, input) {
    const server = await access.reader.require('webServer', input.webServer, 'webServer');
    return { ...(await owned(access, input)), ...locate('serverTree', server, input.uri) };
  },

  async beforeSave({ tx, guard }, { uri }, _input, stored) {
    if (!stored) return;
    const place = locate('serverTree', await tx.get('webServer', stored.webServerId), uri ?? stored.uri);
    if (place.pattern !== stored.pattern) await guard.move('serverTree', stored, place);
    return place;
  },
};
