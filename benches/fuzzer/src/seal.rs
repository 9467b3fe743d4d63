//! Gives changed files valid checksums, so that the checks behind those are reached.

/// Stands for the bulk of a seed directory, on which changes would be wasted.
const BULK: &[u8] = b"BULK";

pub(crate) fn index(mut bytes: Vec<u8>) -> Vec<u8> {
    const HEAD: usize = 20;
    if let Some(at) = bytes.windows(BULK.len()).position(|word| word == BULK) {
        bytes.splice(at..at + BULK.len(), std::fs::read("bulk").unwrap_or_default());
    }
    let mut at = 16;
    while let Some(&head) = bytes.get(at..).and_then(|rest| rest.first_chunk::<HEAD>()) {
        bytes[at + 16..at + HEAD].copy_from_slice(&crc32fast::hash(&head[..16]).to_le_bytes());
        let word = |at: usize| u32::from_le_bytes([0, 1, 2, 3].map(|byte| head[at + byte])) as usize;
        let (count, len) = (word(8), word(4) * word(8));
        at += HEAD;
        if count > 0 {
            let Some(items) = bytes.get(at + 4..).and_then(|rest| rest.get(..len)) else { break };
            let sum = crc32fast::hash(items).to_le_bytes();
            bytes[at..at + 4].copy_from_slice(&sum);
            at += 4 + len;
        }
    }
    bytes
}

/// The input is the contents of frames, each after its length in two bytes.
fn frames(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (len, rest) = bytes.split_first_chunk()?;
        let frame;
        (frame, bytes) = rest.split_at(rest.len().min(u16::from_le_bytes(*len).into()));
        Some(frame)
    })
}

pub(crate) fn clusters(bytes: &[u8]) -> Vec<u8> {
    let mut file = b"strandkit-clusters\x01\0".to_vec();
    for packed in frames(bytes).flat_map(|frame| zstd::bulk::compress(frame, -50)) {
        file.extend((packed.len() as u64).to_le_bytes().iter().chain(&packed));
    }
    file
}

pub(crate) fn evidence(bytes: &[u8]) -> Vec<u8> {
    let mut file = b"strandkit-evidence\x01\0".to_vec();
    for (frame, number) in frames(bytes).chain([&[][..]]).zip(0..) {
        file.extend(
            [frame.len() as u64, seqcore::hash_bytes(number, frame)].map(u64::to_le_bytes).as_flattened(),
        );
        file.extend(frame);
    }
    file
}
