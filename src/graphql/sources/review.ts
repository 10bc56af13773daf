import type * as Explained from '../../review/explanation.js';
import type * as Previewed from '../../review/impact.js';
import type { ImportPreview as Preview } from '../../review/reviewer.js';

export type Explanation = Explained.Explanation;
export type ExplanationFactor = Explained.ExplanationFactor;
export type NetworkCondition = Explained.NetworkCondition;
export type ImportPreview = Preview;
export type Impact = Previewed.Impact;
export type ResourceImpact = Previewed.ResourceImpact;
export type AffectedUser = Previewed.AffectedUser;
