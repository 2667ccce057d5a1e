// What the SQL functions have in common. They run with the caller's rights, so row security applies within them.
import { block, literal, nameIn } from './quoting.js'

/** The app's own triggers run under it too, and may name tables and extensions as they do in a request of the API. */
const SEARCH_PATH = 'public, extensions, pg_temp'

interface Routine {
  name: string
  parameters: string
  /** Default: jsonb. */
  returns?: string
  traits?: string
  /** It reads past row security, so it trusts no schema. */
  isPrivileged?: boolean
  declare?: string[]
  body: string
}

/** A column may have a parameter's name, so in a body every column that is read goes by its table's alias. */
export function routine({
  name,
  parameters,
  returns = 'jsonb',
  traits,
  isPrivileged,
  declare = [],
  body,
}: Routine): string {
  const rights = isPrivileged ? `security definer set search_path = ''` : `set search_path = ${SEARCH_PATH}`
  const variables = declare.length ? `declare\n${declare.map((variable) => `  ${variable};\n`).join('')}` : ''
  return `
create or replace function ${name}(${parameters})
returns ${returns} language plpgsql ${traits ? `${traits} ` : ''}${rights} as ${block(`
#variable_conflict use_variable
${variables}begin${body}
end`)};
revoke all on function ${name}(${parameters}) from public, anon;
grant execute on function ${name}(${parameters}) to authenticated, service_role;
`
}

/** PostgREST answers the state `PT403` with the status 403. */
export const refuse = (what: string): string => `raise sqlstate 'PT403' using message = 'row security ${what}'`

/** Lists the keys of the parameter `extra` for a dynamic statement, each as a `format` pattern has it. */
export const eachExtra = (pattern: string): string =>
  `coalesce((select string_agg(format('${pattern}', extra_name), '') from jsonb_object_keys(extra) as extra_name), '')`

export const checkExtra = (columns: Record<string, string>): string => `
  if extra ?| array[${Object.values(columns).map(nameIn).join(', ')}, 'keepstate', 'keepstate_revision'] then
    raise exception 'an extra column must not be one that keepstate writes';
  end if;`

/** Inserts a row with the extra columns, unless it would repeat the `unique` ones. `values` are by column. */
export function insertWithExtra(table: string, values: [column: string, value: string][], unique: string): string {
  const columns = values.map(([column]) => column).join(', ')
  const places = values.map((_value, index) => `$${index + 2}`).join(', ')
  return `execute ${literal(`insert into ${table} (${columns}`)}
    || ${eachExtra(', %I')}
    || ${literal(`) select ${places}`)}
    || ${eachExtra(', given.%I')}
    || ${literal(` from jsonb_populate_record(null::${table}, $1) as given on conflict (${unique}) do nothing`)}
    using extra, ${values.map(([, value]) => value).join(', ')}`
}
