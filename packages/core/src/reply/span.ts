/** Characters [start, end) of a generation's text. A token belongs to the span that holds its first character. */
export type Span = [start: number, end: number];
