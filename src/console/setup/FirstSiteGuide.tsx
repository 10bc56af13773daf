import { useData } from '../api/client.js';
import { graphql } from '../generated/index.js';
import { isSuperuser, useIdentity } from '../session/identity.js';
import { Section } from '../shared/Page.js';
import { FirstSiteForm } from './FirstSiteForm.js';

const WEB_SERVER_COUNT = graphql(`
  query WebServerCount {
    webServers {
      size
    }
  }
`);

/** For the overview. It shows only to a superuser, and only while there is no web server. */
export function FirstSiteGuide() {
  const { data } = useData(WEB_SERVER_COUNT, isSuperuser(useIdentity()) ? {} : null);
  return (
    data?.webServers.size === 0 && (
      <Section title="Protect your first site">
        <FirstSiteForm />
      </Section>
    )
  );
}
