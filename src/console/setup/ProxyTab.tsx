import type { TabProps } from '../kinds/tab.js';
import { Section } from '../shared/Page.js';
import { ProxyConfig } from './ProxyConfig.js';

export default function ProxyTab({ id }: TabProps) {
  return (
    <Section>
      <ProxyConfig webServerId={id} />
    </Section>
  );
}
