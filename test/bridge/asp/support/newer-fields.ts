// Checks for the accessors that the library gains from the field tables, so that a new field needs none of its own.
import { newerFields } from '../../../../bridge/asp/stored-objects.js';
import { fieldsOf, isSettable } from '../../../../bridge/asp/table.js';
import { KINDS } from '../../support/counterparts.js';

const NOUNS = Object.values(KINDS)
  .map(([, noun]) => noun)
  .filter((noun) => noun !== 'RuntimeClient');

function checksOf(noun, [accessor, element]) {
  const getter = `item.${fieldsOf(noun)[element].type.name === 'boolean' ? 'is' : 'get'}${accessor}()`;
  const sendBack = [`item.set${accessor} before`, 'item.save'];
  return [
    `Set item = made("${noun}")`,
    `before = ${getter}`,
    ...(isSettable(noun, element) ? sendBack : []),
    `Check "${noun} ${element}", Array(IsEmpty(before), Shown(${getter})), Array(False, Shown(before))`,
  ];
}

export const NEWER_FIELD_CHECKS = `
Sub TestNewerFields()
  Dim item, before
  ${NOUNS.flatMap((noun) => newerFields(noun).flatMap((field) => checksOf(noun, field))).join('\n')}
  Set item = made("WebServer")
  item.setHostname "newer.example.com"
  item.save
  Check "a newer field arrives", item.isHostnameTrusted(), True

  Set item = made("AdministrativeRole")
  For Each before In Array(Array("CREATE_USER", "MODIFY_USER"), Array("CREATE_USER"), Array())
    item.GhCore.ChangeList "permission", before
    Check "a list before save", item.GhCore.ReadList("permission"), before
    item.save
    Check "a list after save", item.GhCore.ReadList("permission"), before
  Next
End Sub
`;
