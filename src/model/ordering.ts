export const ORDER_DIRECTIONS = ['ASC', 'DESC'] as const;

const ACCOUNT_ORDER = ['NAME', 'FIRST_NAME', 'LAST_NAME', 'EMAIL', 'END_DATE', 'CREATED_AT'] as const;

/** What lists can be sorted by, under the names that both APIs give these sets. */
export const ORDER_FIELDS = {
  User: [...ACCOUNT_ORDER, 'LAST_LOGIN_AT'],
  AdminUser: ACCOUNT_ORDER,
  Name: ['NAME', 'CREATED_AT'],
  Uri: ['URI', 'CREATED_AT'],
  Creation: ['CREATED_AT'],
} as const;

export type OrderSet = keyof typeof ORDER_FIELDS;
export type OrderField = (typeof ORDER_FIELDS)[OrderSet][number];

export interface OrderBy {
  field: OrderField;
  /** Ascending by default. */
  direction?: (typeof ORDER_DIRECTIONS)[number] | null;
}
