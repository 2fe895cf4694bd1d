import { refusal } from '../engine/errors.ts';
import { type EdgeFormat, edgeFormats } from '../files/graph-writer.ts';
import { tableFormatOf } from '../files/table-writer.ts';

export interface OutputFlags {
  out: string;
  format?: EdgeFormat;
}

/** The format that `--format` or else the name of `--out` asks for, if either does. */
export function chosenFormat({ out, format }: OutputFlags, flag = '--out'): EdgeFormat | undefined {
  if (!format && /\.(xls|feather|gexf|gml)$/i.test(out)) {
    throw refusal([flag], `cannot write a file of this kind; the formats are ${edgeFormats.join(', ')}`);
  }
  if (format === 'xlsx' || format === 'parquet') checkNotToTerminal(out, format, flag);
  return format ?? (/\.graphml(\.gz)?$/i.test(out) ? 'graphml' : tableFormatOf(out));
}

export function checkNotToTerminal(out: string, what: string, flag = '--out'): void {
  if (out === '-' && process.stdout.isTTY) throw refusal([flag], `${what} is binary; name a file for it`);
}
