import type { NewDeidProfile } from '@larmor/contracts';
import { useState, type ReactNode } from 'react';
import { LinesField, SelectField } from '../ui/fields';
import { BUILT_IN_PROFILES, builtInText } from './built-in';
import { LookupTableField } from './lookup-table-field';

/** The choice of a profile for data that leaves the site. */
export function FurtherProfile(props: {
  profile?: NewDeidProfile;
  onProfile(profile?: NewDeidProfile): void;
}): ReactNode {
  const { profile, onProfile } = props;
  const [choice, setChoice] = useState('');
  function choose(value: string): void {
    setChoice(value);
    onProfile(value ? { text: builtInText(value === 'own' ? 'basic' : value) } : undefined);
  }
  return (
    <>
      <SelectField
        label="Further de-identification"
        hint="Paths and metadata are then rebuilt from the new headers, and files that it does not cover are left out."
        value={choice}
        onValue={choose}
        choices={[
          { value: '', label: 'None' },
          ...BUILT_IN_PROFILES,
          { value: 'own', label: 'A profile of my own' },
        ]}
      />
      {choice === 'own' && profile && (
        <>
          <LinesField
            label="Profile"
            className="tall"
            required
            value={profile.text}
            onValue={(text) => onProfile({ ...profile, text })}
          />
          <LookupTableField
            table={profile}
            onTable={(table) => onProfile({ text: profile.text, ...table })}
          />
        </>
      )}
    </>
  );
}
