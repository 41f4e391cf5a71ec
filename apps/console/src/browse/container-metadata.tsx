import type { Container } from '@larmor/contracts';
import { CONTAINER_FIELDS, LEVEL_FIELDS, type ContainerFieldName } from '@larmor/fields';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { client } from '../site/client';
import { FormButton } from '../ui/dialog';
import { asText, formatTime } from '../ui/format';
import { Facts } from '../ui/marks';
import { MetadataForm, type MetadataField } from './metadata-form';
import type { Place } from './place';

const YEAR_SECONDS = 365.25 * 24 * 3600;
const NUMBER = { type: 'number', step: 'any', min: 0 };

function fieldOf(container: Container, name: ContainerFieldName): MetadataField {
  const { type, title: label } = CONTAINER_FIELDS[name];
  const value = container[name];
  if (name === 'age')
    return {
      name,
      label,
      value: typeof value === 'number' ? String(Number((value / YEAR_SECONDS).toFixed(2))) : '',
      input: NUMBER,
      read: (years) => Math.round(Number(years) * YEAR_SECONDS),
    };
  if (type === 'time')
    return {
      name,
      label,
      // As the control itself writes it, which is without seconds that are zero.
      value: value ? new Date(value).toISOString().slice(0, 19).replace(/:00$/, '') : '',
      input: { type: 'datetime-local', step: 1 },
      read: (time) => new Date(`${time}Z`).toISOString(),
    };
  return { name, label, value: asText(value), ...(type !== 'text' && { input: NUMBER, read: Number }) };
}

export function ContainerMetadata({ place }: { place: Place }): ReactNode {
  const [, navigate] = useLocation();
  const { id, type, label, tags, info, created, modified, revision } = place.container;
  const params = { id };
  const mayDelete = type === 'group' || type === 'project' ? place.mayManage : place.mayChange;
  return (
    <div className="columns">
      <MetadataForm
        fields={[
          { name: 'label', label: 'Label', value: label, input: { required: true } },
          ...LEVEL_FIELDS[type].map((name) => fieldOf(place.container, name)),
        ]}
        {...{ tags, info }}
        mayChange={place.mayChange}
        save={(body) => client.updateContainer({ params, body })}
        otherButtons={
          mayDelete && (
            <FormButton
              label="Delete"
              title={`Delete this ${type}?`}
              isDangerous
              onSubmit={() =>
                client.deleteContainer({ params }).then(() => navigate(place.crumbs.at(-1)?.href ?? '/'))
              }
            >
              <p>
                <strong>{label}</strong> and everything in it will be deleted. Earlier snapshots keep them.
              </p>
            </FormButton>
          )
        }
      />
      <div className="card">
        <Facts
          facts={{
            Created: formatTime(created),
            Modified: formatTime(modified),
            Revision: revision,
            ID: <code>{id}</code>,
          }}
        />
      </div>
    </div>
  );
}
