/** Runs the parts that the command line names, as PART or PART:SET,SET, and prints a table of the rows that each yields. */
export async function runParts(parts, usual = Object.keys(parts)) {
  for (const asked of process.argv.length > 2 ? process.argv.slice(2) : usual) {
    const [part, names] = asked.split(':');
    if (!Object.hasOwn(parts, part)) {
      throw new Error(`unknown part "${part}"; expected some of ${Object.keys(parts).join(', ')}`);
    }
    const rows = [];
    for await (const row of parts[part](names?.split(','))) {
      console.error(part, JSON.stringify(row));
      rows.push(row);
    }
    console.log(`\n${part}`);
    console.table(rows);
    if (rows.some(({ met }) => met === false)) process.exitCode = 1;
  }
}
