import { Badge } from '@mantine/core';
import type { DirectoryHealth } from '../generated/graphql.js';
import { graphql } from '../generated/index.js';

export const DIRECTORIES = graphql(`
  query Directories {
    directories {
      name
      activeDirectory
      urls
      baseDn
      syncMinutes
      removalLimitPercent
      health
      lastAttemptAt
      error
      lastSuccessAt
      result
      warningCount
    }
  }
`);

const BADGES: Record<DirectoryHealth, [color: string, label: string]> = {
  HEALTHY: ['green', 'Healthy'],
  FAILING: ['red', 'Failing'],
  OVERDUE: ['yellow', 'Overdue'],
  NEVER_RUN: ['yellow', 'Not synchronised yet'],
  SYNC_OFF: ['gray', 'Passwords only'],
};

export function HealthBadge({ health }: { health: DirectoryHealth }) {
  const [color, label] = BADGES[health];
  return (
    <Badge color={color} variant={color === 'gray' ? 'default' : 'light'}>
      {label}
    </Badge>
  );
}
