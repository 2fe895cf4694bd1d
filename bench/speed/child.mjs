// The process that `isolated` starts.
const [module, name, args] = process.argv.slice(2);
const result = await (await import(module))[name](...JSON.parse(args));
process.send(result ?? null, () => process.exit(0));
