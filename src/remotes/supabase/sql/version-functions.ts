// Versions belong to a row of the states table, and through it to its owner.
import type { Names } from './quoting.js'
import { checkExtra, insertWithExtra, refuse, routine } from './routine.js'
import { rowIdOf } from './state-functions.js'

export function versionFunctions(names: Names): string {
  const { versions, version, helper, action } = names
  const rowId = `row_id ${rowIdOf(names)} := ${helper('find')}(key)`
  const isThisOne = `v.${version.stateId} = row_id and v.${version.id}::text = lower(id)`
  const thisOne = `from ${versions} as v where ${isThisOne}`
  const listed = `jsonb_build_object(
      'id', v.${version.id},
      'name', v.${version.name},
      'createdAt', coalesce(floor(extract(epoch from v.${version.createdAt}) * 1000), 0),
      'notes', v.keepstate - 'snapshot'
    )`
  const values: [string, string][] = [
    [version.id, 'id::uuid'],
    [version.stateId, 'row_id'],
    [version.name, 'name'],
    [version.state, 'state::jsonb'],
    [version.createdAt, 'now()'],
    ['keepstate', 'notes'],
  ]

  return [
    routine({
      name: action('list_versions'),
      parameters: 'key text',
      traits: 'stable',
      declare: [rowId],
      body: `
  return jsonb_build_object('versions', array(
    select ${listed}
    from ${versions} as v where v.${version.stateId} = row_id
    order by v.${version.createdAt} desc nulls last, v.${version.id} desc
  ));`,
    }),
    routine({
      name: action('read_version'),
      parameters: 'key text, id text',
      traits: 'stable',
      declare: [rowId],
      body: `
  return jsonb_build_object('version', (
    select jsonb_build_object('state', v.${version.state}::jsonb, 'notes', v.keepstate)
    ${thisOne}
  ));`,
    }),
    routine({
      name: action('create_version'),
      parameters: 'key text, id text, name text, state text, notes jsonb, extra jsonb, state_extra jsonb',
      declare: [rowId, 'created jsonb'],
      body: `${checkExtra(version)}
  if row_id is null then
    perform ${helper('add')}(key, 'null', null, null, state_extra);
    row_id := ${helper('find')}(key);
  end if;
  ${insertWithExtra(versions, values, version.id)};
  created := (
    select ${listed}
    ${thisOne}
  );
  if created is null then
    ${refuse('hides the version, or its id is taken')};
  end if;
  return created;`,
    }),
    routine({
      name: action('rename_version'),
      parameters: 'key text, id text, name text, notes jsonb',
      declare: [rowId],
      body: `
  update ${versions} as v set ${version.name} = name, keepstate = coalesce(v.keepstate, '{}') || notes
    where ${isThisOne};
  if not found and exists (select ${thisOne}) then
    ${refuse('keeps the version from being renamed')};
  end if;
  return jsonb_build_object('isFound', found);`,
    }),
    routine({
      name: action('delete_version'),
      parameters: 'key text, id text',
      declare: [rowId],
      body: `
  delete ${thisOne};
  if exists (select ${thisOne}) then
    ${refuse('keeps the version from being deleted')};
  end if;
  return '{}';`,
    }),
  ].join('')
}
