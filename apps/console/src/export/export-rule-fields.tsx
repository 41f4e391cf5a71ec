import type { ExportOptions } from '@larmor/contracts';
import { suggestedFields } from '@larmor/fields';
import type { ReactNode } from 'react';
import { Check, LinesField, SelectField } from '../ui/fields';

export type ExportRule = ExportOptions['rules'][number];

const LEVELS = ['project', 'subject', 'session', 'acquisition'] as const;

export const EXPORT_FILTER_FIELDS = [...suggestedFields(), 'file.info.header.dicom.SeriesDescription'];

const UNZIP_CHOICES = [
  { value: '', label: 'Keep them zipped' },
  { value: 'basename', label: 'Unzip, with no inner folders' },
  { value: 'original', label: 'Unzip, with inner folders' },
  { value: 'underscore', label: 'Unzip, joining folders by _' },
];

export function ExportRuleFields({
  rule,
  change,
}: {
  rule: ExportRule;
  change(patch: ExportRule): void;
}): ReactNode {
  const { level = 'acquisition' } = rule;
  const folders = LEVELS.slice(0, LEVELS.indexOf(level) + 1).map((each) => `{${each}.label}/`);
  return (
    <>
      <LinesField
        label="Path"
        placeholder={`${folders.join('')}{file.name}`}
        value={rule.path ?? ''}
        onValue={(path) => change({ path: path.replaceAll('\n', '') })}
      />
      <div className="pairs">
        <SelectField
          label="Files attached to"
          choices={LEVELS}
          value={level}
          onValue={(value) => change({ level: value as ExportRule['level'] })}
        />
        <SelectField
          label="Zip files"
          choices={UNZIP_CHOICES}
          value={rule.unzip_path ?? ''}
          onValue={(value) =>
            change({ unzip: value !== '', unzip_path: (value || undefined) as ExportRule['unzip_path'] })
          }
        />
      </div>
      <Check
        label="Write a metadata file beside each"
        checked={rule.metadata ?? false}
        onValue={(metadata) => change({ metadata })}
      />
      <Check
        label="Include the outputs of analyses"
        checked={rule.analyses ?? false}
        onValue={(analyses) => change({ analyses })}
      />
    </>
  );
}
