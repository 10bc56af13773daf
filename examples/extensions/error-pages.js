// Custom error pages: a denial tells the user whom to ask, and an expired account is sent to a page of the site's own.

const ASK_FOR_ACCESS = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>Ask for access</title>
  <h1>This page is not open to you{{#user}}, {{user}}{{/user}}</h1>
  <p>{{message}}</p>
</html>`;

/** @type {import('gatehouse/agent').Init} */
export function init(agent, settings) {
  const { helpDesk = 'the help desk', renewalPage } = settings.options;
  agent.addPage('ask-for-access', ASK_FOR_ACCESS);

  agent.on('status', (request) => {
    if (request.status === 'ACCESS_DENIED') {
      request.page = 'ask-for-access';
      request.errorMessage = `Ask ${helpDesk} for access to ${request.path ?? 'this site'}.`;
      return true;
    }
    if (request.status === 'EXPIRED_ACCOUNT' && renewalPage) {
      request.uri = renewalPage;
      return true;
    }
    return false;
  });
}
