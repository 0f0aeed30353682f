import sharp from 'sharp';

/** Each is 100 × 100. The two discs differ in colour alone, and the two bars in shape alone. */
export const SHAPES = {
  'red disc': '<circle cx="50" cy="50" r="35" fill="crimson"/>',
  'blue disc': '<circle cx="50" cy="50" r="35" fill="navy"/>',
  'upright bar': '<rect x="35" width="30" height="100" fill="green"/>',
  'flat bar': '<rect y="35" width="100" height="30" fill="green"/>',
};

/** The shapes side by side. */
export async function draw(shapes: readonly string[], scale = 1, format: 'png' | 'jpeg' = 'png') {
  const [width, height] = [100 * scale * shapes.length, 100 * scale];
  const body = shapes.map((shape, i) => `<g transform="scale(${scale}) translate(${100 * i})">${shape}</g>`).join('');
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${body}</svg>`;
  const data = await sharp(Buffer.from(svg)).flatten({ background: 'white' }).toFormat(format).toBuffer();
  return { format, width, height, data };
}
