/** Rows to be written. Undefined and null are empty cells. */
export type Rows = readonly (readonly unknown[])[];

/** A cell that is already spelled as it must be in CSV or a worksheet. */
export class Spelled {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}
