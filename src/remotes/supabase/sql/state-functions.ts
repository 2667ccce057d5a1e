// Reading a state, writing it by compare-and-set, and noticing every other write.
import { literal, type Names } from './quoting.js'
import { checkExtra, eachExtra, insertWithExtra, refuse, routine } from './routine.js'
import { NEW_LINE, RANDOM_TOKEN } from './tables.js'

export const rowIdOf = ({ states, state }: Names): string => `${states}.${state.id}%type`

function helpers(names: Names): string[] {
  const { states, state, helper } = names
  const ownRow = `from ${states} as s where s.${state.owner} = auth.uid() and s.${state.key} = key`
  const values: [string, string][] = [
    [state.owner, 'auth.uid()'],
    [state.key, 'key'],
    [state.state, 'state::jsonb'],
    ['keepstate', 'notes'],
    ['keepstate_revision', 'revision'],
  ]
  return [
    routine({
      name: helper('has'),
      parameters: 'key text',
      returns: 'boolean',
      traits: 'stable',
      isPrivileged: true,
      body: `
  -- Tells a caller's row that a policy hides from one that does not exist, and nothing else.
  return exists (select ${ownRow});`,
    }),
    routine({
      name: helper('find'),
      parameters: 'key text',
      returns: rowIdOf(names),
      traits: 'stable',
      declare: [`row_id ${rowIdOf(names)} := (select s.${state.id} ${ownRow})`],
      body: `
  if auth.uid() is null then
    raise sqlstate 'PT401' using message = 'nobody is signed in';
  elsif row_id is null and ${helper('has')}(key) then
    ${refuse('hides the row')};
  end if;
  return row_id;`,
    }),
    routine({
      name: helper('add'),
      parameters: 'key text, state text, notes text, revision text, extra jsonb',
      returns: 'boolean',
      declare: ['written integer'],
      body: `${checkExtra(state)}
  ${insertWithExtra(states, values, `${state.owner}, ${state.key}`)};
  get diagnostics written = row_count;
  if ${helper('find')}(key) is null then
    ${refuse('or a trigger keeps the row from being added')};
  end if;
  return written > 0;`,
    }),
  ]
}

function trigger({ states, state, helper }: Names): string {
  const noticing = routine({
    name: helper('notice'),
    parameters: '',
    returns: 'trigger',
    body: `
  if current_setting('keepstate.pushing', true) is distinct from 'on' then
    if tg_op = 'UPDATE' and (new.keepstate is not null or old.keepstate is null) then
      -- Code that writes back a whole row must not turn the bookkeeping back.
      new.keepstate := old.keepstate;
      new.keepstate_revision := old.keepstate_revision;
      if new.${state.state}::jsonb is not distinct from old.${state.state}::jsonb then
        if new.${state.updatedAt} is distinct from old.${state.updatedAt} then
          new.${state.updatedAt} := now();
        end if;
        return new;
      end if;
    elsif new.keepstate is null then
      new.keepstate_revision := null;
    end if;
    if new.keepstate_revision is not null or new.${state.state}::jsonb <> 'null' then
      new.keepstate_revision :=
        coalesce(split_part(new.keepstate_revision, '+', 1), ${NEW_LINE})
        || '+' || ${RANDOM_TOKEN};
    end if;
  end if;
  new.${state.updatedAt} := now();
  return new;`,
  })
  return `${noticing}
drop trigger if exists keepstate_notice on ${states};
create trigger keepstate_notice before insert or update on ${states}
  for each row execute function ${helper('notice')}();
`
}

function actions(names: Names): string[] {
  const { states, state, helper, action } = names
  const rowId = `row_id ${rowIdOf(names)} := ${helper('find')}(key)`
  return [
    routine({
      name: action('read'),
      parameters: 'key text, known text',
      traits: 'stable',
      declare: [rowId, 'stored record'],
      body: `
  select s.keepstate_revision as revision, s.${state.updatedAt} as updated_at into stored
    from ${states} as s where s.${state.id} = row_id;
  return jsonb_build_object(
    'owner', auth.uid(),
    'revision', stored.revision,
    'age', case when stored.revision is null then 0
      else greatest(0, floor(extract(epoch from now() - stored.updated_at) * 1000)) end,
    'row', case
      when stored.revision is null then jsonb_build_object('state', null, 'notes', null)
      when stored.revision is distinct from known then (
        select jsonb_build_object('state', s.${state.state}::jsonb, 'notes', s.keepstate)
        from ${states} as s where s.${state.id} = row_id
      ) end
  );`,
    }),
    routine({
      name: action('write'),
      parameters: 'key text, owner uuid, base text, revision text, state text, notes text, extra jsonb',
      declare: [rowId, 'written integer := 0'],
      body: `${checkExtra(state)}
  if owner <> auth.uid() then
    raise sqlstate 'PT401' using message = 'another user has signed in';
  end if;
  perform set_config('keepstate.pushing', 'on', true);
  if row_id is null and base is null then
    written := ${helper('add')}(key, state, notes, revision, extra)::integer;
  else
    execute ${literal(`update ${states} as s set ${state.state} = $2, keepstate = $3, keepstate_revision = $4`)}
      || ${eachExtra(', %1$I = given.%1$I')}
      || ${literal(` from jsonb_populate_record(null::${states}, $1) as given`)}
      || ${literal(` where s.${state.id} = $5 and s.keepstate_revision is not distinct from $6`)}
      using extra, state::jsonb, notes, revision, row_id, base;
    get diagnostics written = row_count;
    -- An update that touched nothing is stale only if the revision has moved on.
    if written = 0 and exists (
      select from ${states} as s where s.${state.id} = row_id and s.keepstate_revision is not distinct from base
    ) then
      ${refuse('keeps the row from being updated')};
    end if;
  end if;
  perform set_config('keepstate.pushing', '', true);
  return jsonb_build_object('isWritten', written > 0);`,
    }),
  ]
}

export const stateFunctions = (names: Names): string => [...helpers(names), trigger(names), ...actions(names)].join('')
