import { Page } from '../shared/Page.js';
import { Export } from './Export.js';
import { Import } from './Import.js';

export default function TransferPage() {
  return (
    <Page title="Import and export" description="An import changes nothing until you have seen its preview.">
      <Import />
      <Export />
    </Page>
  );
}
