import type { DirectorySettings } from '../../directory/settings.js';
import type { Instant } from '../../model/instants.js';
import type { SyncOutcome } from '../../store/sync-outcomes.js';

export const DIRECTORY_HEALTHS = ['HEALTHY', 'FAILING', 'OVERDUE', 'NEVER_RUN', 'SYNC_OFF'] as const;

/** One run may be late, or take long, before that is worth a look. */
const OVERDUE_INTERVALS = 2;
const OVERDUE_GRACE_MINUTES = 5;

/** It names the settings that it shows, so that no secret among them can slip in. */
export function directoryStatus(settings: DirectorySettings, outcome: SyncOutcome | undefined, now: Instant) {
  const { name, type, urls, baseDn, syncMinutes, removalLimitPercent } = settings;
  return {
    name,
    activeDirectory: type === 'activeDirectory',
    urls,
    baseDn,
    syncMinutes,
    removalLimitPercent,
    health: healthOf(settings, outcome, now),
    lastAttemptAt: outcome?.lastAttemptAt ?? null,
    error: outcome?.error ?? null,
    lastSuccessAt: outcome?.lastSuccessAt ?? null,
    result: outcome?.result ?? null,
    warningCount: outcome?.warningCount ?? null,
  };
}

export type DirectoryStatus = ReturnType<typeof directoryStatus>;

function healthOf(
  { sync, syncMinutes }: DirectorySettings,
  outcome: SyncOutcome | undefined,
  now: Instant,
): (typeof DIRECTORY_HEALTHS)[number] {
  if (!sync) return 'SYNC_OFF';
  if (!outcome) return 'NEVER_RUN';
  if (outcome.error !== null) return 'FAILING';
  const dueBy = outcome.lastAttemptAt + (OVERDUE_INTERVALS * syncMinutes + OVERDUE_GRACE_MINUTES) * 60_000;
  return syncMinutes > 0 && now > dueBy ? 'OVERDUE' : 'HEALTHY';
}
