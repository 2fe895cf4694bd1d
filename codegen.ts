import type { CodegenConfig } from '@graphql-codegen/cli';
import { printSchema } from 'graphql';
import { schema } from './src/schema/schema.ts';

/** Typed documents for the operations in a folder's `.graphql` files. */
function operationsIn(folder: string): CodegenConfig['generates'] {
  return {
    [`${folder}/generated/operations.ts`]: {
      documents: `${folder}/**/*.graphql`,
      plugins: ['typescript-operations', 'typed-document-node'],
      config: {
        enumType: 'string-literal',
        scalars: { ID: 'string', Features: 'Record<string, unknown>', Revision: 'number' },
        strictScalars: true,
        useTypeImports: true,
      },
    },
  };
}

// `graphql-codegen` writes these files, and `graphql-codegen --check` fails when one is stale.
const config: CodegenConfig = {
  schema: printSchema(schema),
  ignoreNoDocuments: true,
  generates: {
    'schema.graphql': { plugins: ['schema-ast'], config: { includeDirectives: true } },
    ...operationsIn('src/cli'),
    ...operationsIn('explorer'),
    ...operationsIn('examples'),
    ...operationsIn('test/server'),
  },
};

export default config;
