/** A field of a record: its name, and its shape in doubles. */
export type Field = [name: string, ...shape: number[]];

const tuple = (sizes: number[]): string => `(${sizes.map((size) => `${size},`).join(' ')})`;

// prettier-ignore
const TYPES = {
  int8: '|i1', uint8: '|u1', int16: '<i2', uint16: '<u2',
  int32: '<i4', uint32: '<u4', float32: '<f4', float64: '<f8',
};

export type NumberType = keyof typeof TYPES;

/** Of a typed array, by its name, such as Int8Array. */
export function numberTypeOf(array: string): { type: NumberType; bytes: number } | undefined {
  const type = (Object.keys(TYPES) as NumberType[]).find(
    (own) => `${own}array` === array.toLowerCase(),
  );
  return type && { type, bytes: Number(TYPES[type][2]) };
}

function descriptionOf(type: NumberType | Field[]): string {
  if (typeof type === 'string') return `'${TYPES[type]}'`;
  return `[${type.map(([name, ...sizes]) => `('${name}', '<f8', ${tuple(sizes)})`).join(', ')}]`;
}

/** The header of a NumPy file of numbers, or of records of doubles, in C order. */
export function npyHeader(shape: number[], type: NumberType | Field[] = 'float64'): Uint8Array {
  const text = `{'descr': ${descriptionOf(type)}, 'fortran_order': False, 'shape': ${tuple(shape)}}`;
  // The data starts on a multiple of 64 bytes; 10 come before the text, and a line end after it.
  const padded = `${text.padEnd(Math.ceil((text.length + 11) / 64) * 64 - 11)}\n`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\x00\x00${padded}`, 'latin1');
  header.writeUInt16LE(padded.length, 8);
  return header;
}
