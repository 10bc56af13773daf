import { assembleLibrary } from '../../dist/bridge/asp/assemble.js';

/** The include file is committed, so that the package ships it and a change to it shows in review. */
export function generate() {
  return { 'bridge/asp/gatehouse.asp': assembleLibrary() };
}
