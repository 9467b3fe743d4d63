// Monte Carlo sums for parallel expected improvement. A workgroup takes 1,024 samples of one problem.
//
// In each round every thread draws a sample, and then adds up a few of the sums over all 64 samples.
// A thread's loops run under 25,000 times in all: lavapipe silently ends them at 65,535.

struct Settings {
    points: u32,
    conditioned: u32,
    seed_low: u32,
    seed_high: u32,
    first_group: u32,
}

// The winner is the least of the variables but the last, if it is below zero.
struct Sample {
    improvement: f32,
    winner: u32,
    // The chance that the last variable beats both it and zero.
    last_share: f32,
    // The derivative by the last variable's own standard deviation.
    last_slope: f32,
}

const THREADS = 64u;
const ROUNDS = 16u;
// A leading 1 for the mean, and a normal draw for each of up to 32 variables.
const STRIDE = 33u;
// 32 variables have 562 sums.
const SUMS_EACH = 9u;
const NOBODY = 99u;

@group(0) @binding(0) var<storage, read> settings: Settings;
@group(0) @binding(1) var<storage, read> problems: array<f32>;
@group(0) @binding(2) var<storage, read_write> sums: array<f32>;

var<workgroup> draws: array<f32, THREADS * STRIDE>;
var<workgroup> samples: array<Sample, THREADS>;

// The four-word hash of Jarzynski and Olano (2020).
fn hash(key: vec4<u32>) -> vec4<u32> {
    var v = key * 1664525u + 1013904223u;
    for (var stage = 0u; stage < 2u; stage++) {
        v.x += v.y * v.w;
        v.y += v.z * v.x;
        v.z += v.x * v.y;
        v.w += v.y * v.z;
        v ^= v >> vec4(16u);
    }
    return v;
}

fn normal(group: u32, index: u32) -> f32 {
    let bits = hash(vec4(settings.seed_low, settings.seed_high, group, index)).xy >> vec2(9u);
    let even = (vec2<f32>(bits) + 0.5) / 8388608.0;
    return sqrt(max(-2.0 * log(even.x), 0.0)) * cos(6.2831853 * (even.y - 0.5));
}

fn row_start(row: u32) -> u32 {
    return row * (row + 3u) / 2u;
}

// A variable's mean plus the first `terms` products of its row and this thread's draws.
fn partial_value(problem: u32, row: u32, terms: u32, own: u32) -> f32 {
    var value = 0.0;
    for (var column = 0u; column <= terms; column++) {
        value += problems[problem + row_start(row) + column] * draws[own + column];
    }
    return value;
}

fn take_sample(problem: u32, own: u32) -> Sample {
    let last = settings.points - 1u;
    var least = 0.0;
    var winner = NOBODY;
    for (var row = 0u; row < last; row++) {
        let value = partial_value(problem, row, row + 1u, own);
        if value < least {
            least = value;
            winner = row;
        }
    }
    let gap = least - partial_value(problem, last, last, own);
    let sd = problems[problem + row_start(last) + last + 1u];
    if settings.conditioned == 0u {
        let draw = draws[own + last + 1u];
        let share = select(0.0, 1.0, sd * draw < gap);
        return Sample(share * (gap - sd * draw) - least, winner, share, -share * draw);
    }
    // The normal tail by formula 26.2.17 of Abramowitz and Stegun.
    let z = clamp(gap / max(sd, 1e-20), -12.0, 12.0);
    let density = 0.39894228 * exp(-0.5 * z * z);
    let t = 1.0 / (1.0 + 0.2316419 * abs(z));
    let tail = density * t * (0.31938153 + t * (-0.35656378 + t * (1.7814779 + t * (-1.821256 + t * 1.3302744))));
    let share = select(tail, 1.0 - tail, z > 0.0);
    return Sample(max(gap * share + sd * density, 0.0) - least, winner, share, density);
}

// One of the sums, over this round's samples.
fn round_sum(entry: u32) -> f32 {
    let cell = max(entry, 2u) - 2u;
    // The offset keeps the root clear of whole numbers, where rounding could tip it.
    let row = u32((sqrt(f32(8u * cell + 10u)) - 3.0) / 2.0);
    let column = cell - row_start(row);
    let is_last = row == settings.points - 1u;
    var sum = 0.0;
    for (var index = 0u; index < THREADS; index++) {
        let drawn = samples[index];
        if entry < 2u {
            sum += drawn.improvement * select(drawn.improvement, 1.0, entry == 0u);
        } else if is_last && column == row + 1u {
            sum += drawn.last_slope;
        } else if is_last || drawn.winner == row {
            sum -= select(1.0 - drawn.last_share, drawn.last_share, is_last) * draws[index * STRIDE + column];
        }
    }
    return sum;
}

@compute @workgroup_size(THREADS)
fn main(
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
) {
    let size = row_start(settings.points);
    let own = thread * STRIDE;
    var totals = array<f32, SUMS_EACH>();
    draws[own] = 1.0;
    for (var turn = 0u; turn < ROUNDS; turn++) {
        for (var point = 1u; point <= settings.points; point++) {
            draws[own + point] = normal(settings.first_group + group.x, turn * THREADS * STRIDE + own + point);
        }
        samples[thread] = take_sample(group.y * size, own);
        workgroupBarrier();
        for (var entry = thread; entry < size + 2u; entry += THREADS) {
            totals[entry / THREADS] += round_sum(entry);
        }
        workgroupBarrier();
    }
    for (var entry = thread; entry < size + 2u; entry += THREADS) {
        sums[(group.y * groups.x + group.x) * (size + 2u) + entry] = totals[entry / THREADS];
    }
}
