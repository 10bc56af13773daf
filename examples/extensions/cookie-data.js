// Keeps in the session cookie the language that the browser asked for at login, so that every application on every
// host sees the same. With `headers.userData` on, it arrives in ct-user-data.

/** @type {import('gatehouse/agent').Init} */
export function init(agent, settings) {
  const fallback = settings.options.defaultLanguage ?? 'en';

  agent.on('cookie', (request) => {
    // Changing the data re-issues the cookie, so it is set only once.
    if (request.userData === '') {
      const language = /^[a-z]{2,3}\b/i.exec(request.headers['accept-language'] ?? '')?.[0] ?? fallback;
      request.userData = `language=${language}`;
    }
    return false;
  });
}
