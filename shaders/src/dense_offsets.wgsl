// Velvetrope's global filter. One invocation tests 32 offsets of a pair of chunks, and writes a bit for each.

struct Chunk {
    start: u32,
    len: i32,
}

struct Pair {
    query: Chunk,
    other: Chunk,
    chance: f32,
}

struct Table {
    count: u32,
    stride: u32,
    overlap: i32,
    sigmas: f32,
    pairs: array<Pair>,
}

@group(0) @binding(0) var<storage, read> table: Table;
@group(0) @binding(1) var<storage, read> planes: array<u32>;
@group(0) @binding(2) var<storage, read_write> passed: array<u32>;

// The five planes of the codes, and the one that marks definite letters.
struct Word {
    low: vec3<u32>,
    high: vec3<u32>,
}

fn word_of(chunk: Chunk, index: i32) -> Word {
    if index < 0 || 32 * index >= chunk.len {
        return Word();
    }
    let at = chunk.start + 6u * u32(index);
    return Word(vec3(planes[at], planes[at + 1u], planes[at + 2u]), vec3(planes[at + 3u], planes[at + 4u], planes[at + 5u]));
}

// A shift by 32 would be taken as one by zero, so it is made in two.
fn joined(first: vec3<u32>, second: vec3<u32>, shift: u32) -> vec3<u32> {
    return (first >> vec3(shift)) | ((second << vec3(1u)) << vec3(31u - shift));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= table.count * table.stride {
        return;
    }
    let pair = table.pairs[id.x / table.stride];
    var found = 0u;
    for (var bit = 0u; bit < 32u; bit++) {
        let offset = i32(32u * (id.x % table.stride) + bit) - pair.query.len;
        let first = max(0, -offset);
        let end = min(pair.query.len, pair.other.len - offset);
        if end - first < table.overlap {
            continue;
        }
        let shift = u32(offset & 31);
        var matches = 0u;
        var before = word_of(pair.other, first / 32 + (offset >> 5u));
        for (var index = first / 32; 32 * index < end; index++) {
            let ours = word_of(pair.query, index);
            let after = word_of(pair.other, index + (offset >> 5u) + 1);
            let low = ours.low ^ joined(before.low, after.low, shift);
            let high = ours.high ^ joined(before.high, after.high, shift);
            matches += countOneBits(ours.high.z & ~(low.x | low.y | low.z | high.x | high.y | high.z));
            before = after;
        }
        let mean = pair.chance * f32(end - first);
        if f32(matches) > 0.999 * (mean + table.sigmas * sqrt(mean)) {
            found |= 1u << bit;
        }
    }
    passed[id.x] = found;
}
