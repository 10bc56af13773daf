import type { PagedEvent } from '../../runtime/events/reader.js';
import type * as Sessions from '../../runtime/tokens/sso-sessions.js';

export type SsoSession = Sessions.SsoSession;
export type Event = PagedEvent;
