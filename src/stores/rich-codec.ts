// devalue, held to the bounds: a few characters of its text can stand for a huge array, or double at each level.
import * as devalue from 'devalue'
import { toKeepError } from '../core/errors.js'
import { copyWhole } from '../core/values.js'
import { checkBounds } from './bounds.js'

export { checkBounds }

export function stringify(value: unknown, reducers?: Parameters<typeof devalue.stringify>[1]): string {
  try {
    const text = devalue.stringify(value, reducers)
    checkBounds(value, { length: text.length })
    return text
  } catch (thrown) {
    throw toKeepError(thrown, 'unsupported')
  }
}

export function parse(text: string, revivers?: Parameters<typeof devalue.parse>[1]): unknown {
  const value: unknown = devalue.parse(text, revivers)
  checkBounds(value, { length: text.length })
  // The copy refuses the types that devalue knows and no keeper would have saved.
  return copyWhole(value)
}
