#!/usr/bin/env node
import { stopSignal } from './stop.ts';

// Both must come before the program's modules load: graphql-js reads NODE_ENV as it does, and a signal may come meanwhile.
process.env.NODE_ENV ??= 'production';
if (process.argv[2] === 'serve') stopSignal();

const { runProgram } = await import('./program.ts');
await runProgram(process.argv);
