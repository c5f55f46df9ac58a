import type { Argv } from 'yargs';
import { toJson } from '../store/files.js';

export function schemaCommand(parser: Argv): Argv {
  return parser.command(
    'schema',
    'Print the JSON Schema of a config',
    (command) => command.example('$0 schema > config.schema.json', 'Keep it beside your configs'),
    async () => {
      const { configSchema } = await import('../job/schema.js');
      process.stdout.write(toJson(configSchema()));
    },
  );
}
