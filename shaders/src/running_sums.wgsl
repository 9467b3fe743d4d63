// One invocation follows one offset of one query through 32 targets, a bit each.

struct Query {
    first_letter: u32,
    steps: u32,
    inverted_thresholds: array<array<u32, 8>, 5>,
}

struct Table {
    columns: u32,
    depth: u32,
    drift: u32,
    queries: array<Query>,
}

@group(0) @binding(0) var<storage, read> table: Table;
@group(0) @binding(1) var<storage, read> letters: array<u32>;
@group(0) @binding(2) var<storage, read> planes: array<u32>;
@group(0) @binding(3) var<storage, read_write> passed: array<atomic<u32>>;

// Adds two bits to a total, and returns the carry.
fn carry(total: ptr<function, u32>, a: u32, b: u32) -> u32 {
    let odd = a ^ b;
    let carried = (a & b) | (odd & *total);
    *total ^= odd;
    return carried;
}

// Takes a bit of the drift from a bit of the total, and returns the next borrow.
fn borrow(total: ptr<function, u32>, bit: u32, borrowed: u32) -> u32 {
    let taken = 0u - ((table.drift >> bit) & 1u);
    let next = (~*total & (taken | borrowed)) | (taken & borrowed);
    *total ^= taken ^ borrowed;
    return next;
}

// The low and the high bits of a pair's weights.
fn weight(letter: u32, column: u32, word: u32) -> vec2<u32> {
    let at = (letters[letter] * table.columns + column) * table.depth * 8u + word;
    return vec2(planes[at], select(0u, planes[at + 8u * (table.depth - 1u)], table.depth > 1u));
}

fn majority(a: u32, b: u32, c: u32) -> u32 {
    return (a & b) | (c & (a | b));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let word = id.x % 8u;
    let steps = i32(table.queries[id.y].steps);
    let first_letter = table.queries[id.y].first_letter;
    // The column that faces the query's first row.
    let offset = i32(id.x / 8u) - 8 * steps;
    let end = min(steps, (i32(table.columns) - offset) / 8);
    var thresholds: array<u32, 5>;
    for (var bit = 0; bit < 5; bit++) {
        thresholds[bit] = table.queries[id.y].inverted_thresholds[bit][word];
    }

    var ones = 0u;
    var twos = 0u;
    var fours = 0u;
    var eights = 0u;
    var sixteens = 0u;
    var found = 0u;
    for (var step = max(0, (7 - offset) / 8); step < end; step++) {
        var top = 0u;
        for (var row = 8 * step; row < 8 * step + 8; row += 4) {
            let letter = first_letter + u32(row);
            let column = u32(offset + row);
            let a = weight(letter, column, word);
            let b = weight(letter + 1u, column + 1u, word);
            let c = weight(letter + 2u, column + 2u, word);
            let d = weight(letter + 3u, column + 3u, word);
            let first_two = carry(&ones, a.x, b.x);
            let second_two = carry(&ones, c.x, d.x);
            let first_four = carry(&twos, first_two, second_two);
            let second_four = carry(&twos, a.y, b.y);
            let third_four = carry(&twos, c.y, d.y);
            let first_eight = carry(&fours, first_four, second_four);
            let second_eight = carry(&fours, third_four, 0u);
            let sixteen = carry(&eights, first_eight, second_eight);
            top |= carry(&sixteens, sixteen, 0u);
        }
        var borrowed = borrow(&ones, 0u, 0u);
        borrowed = borrow(&twos, 1u, borrowed);
        borrowed = borrow(&fours, 2u, borrowed);
        borrowed = borrow(&eights, 3u, borrowed);
        borrowed = borrow(&sixteens, 4u, borrowed);
        let kept = ~borrow(&top, 5u, borrowed);
        ones &= kept;
        twos &= kept;
        fours &= kept;
        eights &= kept;
        sixteens &= kept;
        var reached = majority(twos, thresholds[1], ones | thresholds[0]);
        reached = majority(eights, thresholds[3], majority(fours, thresholds[2], reached));
        found |= majority(sixteens, thresholds[4], reached) | (top & kept);
    }
    if found != 0u {
        atomicOr(&passed[8u * id.y + word], found);
    }
}
