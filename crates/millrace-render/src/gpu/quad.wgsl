// Everything is a quad of whole pixels. Its colour is coverage x paint x tint x clip.
// `instance.rs` describes the instances, and the records that they point to in `table`.

const FULL = 0u;
const MASK = 1u;
const BOX = 2u;
const SHADOW = 3u;

const SOLID = 0u;
const RADIAL = 2u;

@group(0) @binding(0) var table: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;
@group(1) @binding(0) var masks: texture_2d<f32>;
@group(2) @binding(0) var paints: texture_2d<f32>;

struct Instance {
    @location(0) quad: vec4<i32>,
    @location(1) mask: vec2<u32>,
    @location(2) tint: vec4<f32>,
    @location(3) kinds_and_record: u32,
    @location(4) placement: u32,
}

struct Varyings {
    @builtin(position) position: vec4<f32>,
    // From the box's centre, and in the paint's unit square.
    @location(0) box_and_paint: vec4<f32>,
    // In the mask's texels, and from the clip's centre.
    @location(1) mask_and_clip: vec4<f32>,
    @location(2) @interpolate(flat, either) tint: vec4<f32>,
    // Half the box's size, its border width or blur, and its shorter side.
    @location(3) @interpolate(flat, either) box: vec4<f32>,
    @location(4) @interpolate(flat, either) radii: vec4<f32>,
    @location(5) @interpolate(flat, either) paint_region: vec4<f32>,
    @location(6) @interpolate(flat, either) clip_radii: vec4<f32>,
    // Half the clip's size, the kind of coverage and the kind of paint.
    @location(7) @interpolate(flat, either) clip_and_kinds: vec4<f32>,
}

fn entry(index: u32) -> vec4<f32> {
    return textureLoad(table, vec2(index & 1023u, index >> 10u), 0);
}

fn apply(matrix: vec4<f32>, point: vec2<f32>) -> vec2<f32> {
    return matrix.xy * point.x + matrix.zw * point.y;
}

@vertex
fn place(@builtin(vertex_index) corner: u32, instance: Instance) -> Varyings {
    let placement = entry(instance.placement);
    let clip = u32(placement.w);
    let scissor = entry(clip);
    let layer = entry(clip + 1u);
    let rounded = entry(clip + 2u);

    let quad = vec4<f32>(instance.quad);
    let unclipped = select(quad.xy, quad.zw, vec2((corner & 1u) != 0u, (corner & 2u) != 0u));
    let device = clamp(unclipped + placement.xy, scissor.xy, scissor.zw);
    let encoded = device - placement.xy;

    var out: Varyings;
    let unit = (device - layer.xy) / layer.zw;
    out.position = vec4(unit.x * 2.0 - 1.0, 1.0 - unit.y * 2.0, 0.0, 1.0);
    out.mask_and_clip = vec4(vec2<f32>(instance.mask) + encoded - quad.xy, device - rounded.xy);
    out.tint = instance.tint;
    out.clip_radii = entry(clip + 3u);
    let coverage = instance.kinds_and_record & 3u;
    let paint = (instance.kinds_and_record >> 2u) & 3u;
    out.clip_and_kinds = vec4(rounded.zw, f32(coverage), f32(paint));

    if coverage >= BOX || paint != SOLID {
        let record = u32(placement.z) + (instance.kinds_and_record >> 4u);
        let box = entry(record + 1u);
        let extra = entry(record + 3u);
        out.box_and_paint = vec4(
            apply(entry(record), encoded - box.xy),
            apply(entry(record + 4u), encoded - quad.xy) + extra.zw,
        );
        out.box = vec4(box.zw, extra.xy);
        out.radii = entry(record + 2u);
        out.paint_region = entry(record + 5u);
    }
    return out;
}

fn nearest_radius(point: vec2<f32>, radii: vec4<f32>) -> f32 {
    let side = select(radii.xw, radii.yz, point.x > 0.0);
    return select(side.x, side.y, point.y > 0.0);
}

// How much of the pixel at `point` a rounded box covers. Exact along upright edges.
fn box_coverage(point: vec2<f32>, half_size: vec2<f32>, radius: f32) -> f32 {
    let away = abs(point);
    let across = saturate(half_size - away + 0.5) - saturate(0.5 - half_size - away);
    let in_corner = away - half_size + radius;
    let arc = saturate(radius - length(in_corner) + 0.5);
    return min(across.x * across.y, select(1.0, arc, min(in_corner.x, in_corner.y) > 0.0));
}

// The error function, to within 0.001.
fn erf(value: vec3<f32>) -> vec3<f32> {
    let x = clamp(value, vec3(-10.0), vec3(10.0)) * 1.1283792;
    let square = x * x;
    let odd = x * (1.0 + square * (0.24295 + square * (0.03395 + square * 0.0104)));
    return odd * inverseSqrt(1.0 + odd * odd);
}

// Raph Levien's closed form for a blurred rounded rectangle: the error function of the distance
// to a superellipse. `spread` is the standard deviation times the square root of 2.
fn shadow_coverage(point: vec2<f32>, box: vec4<f32>, radius: f32) -> f32 {
    let spread = box.z;
    let radii = min(sqrt(radius * radius + spread * spread * vec2(1.3225, 4.0)), vec2(0.5 * box.w));
    let exponent = 2.0 * radii.y / radii.x;
    let in_corner = abs(point) - box.xy + radii.y;
    let longer = max(in_corner.x, in_corner.y);
    // Dividing by the longer leg keeps the powers small, and saves one of them.
    let ratio = clamp(min(in_corner.x, in_corner.y) / max(longer, 1e-6), 1e-6, 1.0);
    let outside = longer * pow(1.0 + pow(ratio, exponent), 1.0 / exponent) - radii.y;
    let edges = erf(vec3(outside + box.w, outside, max(box.x, box.y) - 0.25 * radius) / spread);
    return 0.5 * edges.z * (edges.x - edges.y);
}

// The tint, within the quad's mask or box and within the clip.
fn covered(in: Varyings) -> vec4<f32> {
    var color = in.tint;
    let coverage = u32(in.clip_and_kinds.z);
    if coverage == MASK {
        color *= textureLoad(masks, vec2<i32>(in.mask_and_clip.xy), 0);
    } else if coverage == BOX {
        let point = in.box_and_paint.xy;
        let radius = nearest_radius(point, in.radii);
        let width = in.box.z;
        let hole = box_coverage(point, max(in.box.xy - width, vec2(0.0)), max(radius - width, 0.0));
        color *= saturate(box_coverage(point, in.box.xy, radius) - hole);
    }
    let in_clip = in.mask_and_clip.zw;
    return color * box_coverage(in_clip, in.clip_and_kinds.xy, nearest_radius(in_clip, in.clip_radii));
}

// Shadows and paints are the dear parts, and never meet. They have a pipeline each, because a
// software adapter runs every branch for every pixel.
@fragment
fn solid(in: Varyings) -> @location(0) vec4<f32> {
    var color = covered(in);
    if u32(in.clip_and_kinds.z) == SHADOW {
        let point = in.box_and_paint.xy;
        color *= saturate(shadow_coverage(point, in.box, nearest_radius(point, in.radii)));
    }
    return color;
}

@fragment
fn painted(in: Varyings) -> @location(0) vec4<f32> {
    let is_radial = u32(in.clip_and_kinds.w) == RADIAL;
    let unit = select(in.box_and_paint.zw, vec2(length(in.box_and_paint.zw)), is_radial);
    let position = mix(in.paint_region.xy, in.paint_region.zw, saturate(unit));
    return covered(in) * textureSampleLevel(paints, bilinear, position, 0.0);
}

fn texel(position: vec2<f32>, last: vec2<f32>) -> vec4<f32> {
    return textureLoad(paints, vec2<i32>(clamp(position, vec2(0.0), last)), 0);
}

// A step of a blur: halves the picture if the kernel's radius is 0, and otherwise applies one
// direction of a Gaussian. `box` holds that direction, the deviation and the radius.
// Texels are loaded, as the rounding of some samplers would darken each step.
@fragment
fn blur(in: Varyings) -> @location(0) vec4<f32> {
    let last = in.paint_region.zw * vec2<f32>(textureDimensions(paints));
    if in.box.w == 0.0 {
        let corner = in.position.xy * 2.0 - 0.5;
        let top = texel(corner, last) + texel(corner + vec2(1.0, 0.0), last);
        return 0.25 * (top + texel(corner + vec2(0.0, 1.0), last) + texel(corner + 1.0, last));
    }
    var sum = vec4(0.0);
    var total = 0.0;
    for (var tap = -in.box.w; tap <= in.box.w; tap += 1.0) {
        let weight = exp(-0.5 * tap * tap / (in.box.z * in.box.z));
        sum += weight * texel(in.position.xy + tap * in.box.xy, last);
        total += weight;
    }
    return sum / total;
}
