export interface Progress {
  step: 'Reading' | 'Hashing passwords' | 'Writing users' | 'Writing members';
  done: number;
  total: number;
}

export type OnProgress = (progress: Progress) => void;
