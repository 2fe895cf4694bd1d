/** A probability for each level from `conflict` up to `same`. */
type Shares = readonly [number, number, number, number, number, number, number, number];

/** What is believed of a field before the data is seen. Fitting starts from it, and the data can overrule most of it. */
export interface Role {
  /** How the field compares between two records of one thing. */
  duplicates: Shares;
  /** The most that the data may make of the share of duplicates in which it plainly differs. */
  mostDifferent: number;
  /**
   * Only for a field that tells related things apart: how it compares between two members of a household, two variants
   * of a product, or two businesses at one address.
   */
  relatives?: Shares;
  /** Whether the data may show that relatives mostly agree in it, as twins do in their day of birth. */
  mayBeShared?: true;
  /** Whether each record has only a sample of the thing's values, so that even its nearest records share them by luck. */
  sampled?: true;
  /** Where rows have titles: how it compares between two editions of a work, or two parts of a series. */
  editions?: Shares;
}

// biome-ignore format: a table
export const roles = {
  //                          conflict different slight partial close contained typo same
  givenName:    { duplicates: [0.002, 0.02, 0.005, 0.01, 0.04, 0.02, 0.10, 0.80], mostDifferent: 0.25,
                  relatives:  [0.05,  0.80, 0.01,  0.005, 0.02, 0.005, 0.01, 0.10] },
  familyName:   { duplicates: [0.002, 0.04, 0.005, 0.01, 0.02, 0.02, 0.10, 0.80], mostDifferent: 0.3,
                  relatives:  [0.10,  0.15, 0.005, 0.01, 0.02, 0.02, 0.08, 0.62], mayBeShared: true },
  fullName:     { duplicates: [0.002, 0.01, 0.01,  0.03, 0.05, 0.10, 0.15, 0.65], mostDifferent: 0.1,
                  relatives:  [0.10,  0.15, 0.10,  0.45, 0.05, 0.02, 0.02, 0.11] },
  birthDate:    { duplicates: [0.001, 0.02, 0.005, 0.01, 0.02, 0.02, 0.05, 0.87], mostDifferent: 0.2,
                  relatives:  [0.001, 0.78, 0.07,  0.03, 0.01, 0.002, 0.005, 0.10], mayBeShared: true },
  email:        { duplicates: [0.001, 0.20, 0.005, 0.005, 0.02, 0.01, 0.06, 0.70], mostDifferent: 0.7,
                  relatives:  [0.001, 0.85, 0.01,  0.01, 0.02, 0.005, 0.01, 0.10] },
  organisation: { duplicates: [0.002, 0.01, 0.01,  0.02, 0.05, 0.12, 0.17, 0.62], mostDifferent: 0.1,
                  relatives:  [0.05,  0.45, 0.15,  0.15, 0.04, 0.04, 0.02, 0.10] },
  title:        { duplicates: [0.005, 0.01, 0.02,  0.06, 0.14, 0.14, 0.10, 0.52], mostDifferent: 0.1,
                  relatives:  [0.25,  0.24, 0.15,  0.15, 0.05, 0.03, 0.01, 0.12] },
  address:      { duplicates: [0.01,  0.10, 0.01,  0.03, 0.05, 0.08, 0.10, 0.62], mostDifferent: 0.5 },
  phone:        { duplicates: [0.001, 0.15, 0.005, 0.005, 0.005, 0.02, 0.04, 0.77], mostDifferent: 0.7 },
  /** A code that few things share. It may be a tax number, or a key that each row has for itself. */
  key:          { duplicates: [0.001, 0.20, 0.005, 0.005, 0.005, 0.02, 0.05, 0.71], mostDifferent: 1,
                  relatives:  [0.001, 0.90, 0.005, 0.02, 0.005, 0.005, 0.03, 0.03] },
  /** Text, or a vector, that few things share. */
  description:  { duplicates: [0.001, 0.12, 0.04,  0.08, 0.16, 0.10, 0.10, 0.40], mostDifferent: 1,
                  editions:   [0.001, 0.35, 0.20,  0.15, 0.08, 0.04, 0.03, 0.15] },
  /** Something that many things share, such as a city, a year or a brand. */
  attribute:    { duplicates: [0.001, 0.15, 0.02,  0.03, 0.04, 0.05, 0.05, 0.66], mostDifferent: 1,
                  editions:   [0.001, 0.50, 0.05,  0.04, 0.03, 0.04, 0.03, 0.31] },
  /** Items of which two records of one thing may each name a few. */
  list:         { duplicates: [0.001, 0.40, 0.12,  0.10, 0.10, 0.10, 0.03, 0.15], mostDifferent: 1, sampled: true },
  /** Where or when the row was entered. */
  incidental:   { duplicates: [0.001, 0.90, 0.01,  0.01, 0.01, 0.01, 0.01, 0.05], mostDifferent: 1 },
} satisfies Record<string, Role>;

export type RoleName = keyof typeof roles;
