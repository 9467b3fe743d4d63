use bitwise_homology::{Classic, Device, Error, Mode, Options, search};

use crate::support::*;

fn assert_alike(queries: &[Vec<u8>], targets: &[Vec<u8>], mode: Mode) {
    let mut options = Options::default();
    (options.mode, options.device) = (mode, Device::Gpu);
    let mut found = match search(&named(queries), named(targets).into_iter().map(Ok), &options, |_| {}) {
        Err(Error::Gpu(cause)) if std::env::var_os("CI").is_none() => return eprintln!("skipped: {cause}"),
        outcome => outcome.unwrap(),
    };
    assert!(found.gpu.take().is_some() && found.stages.reported > 0);
    let expected = run(queries, targets, |options| (options.mode, options.device) = (mode, Device::Cpu));
    assert_eq!(found.stages, expected.stages);
    assert!(found == expected);
}

fn modes() -> [Mode; 2] {
    [Mode::Gapped, Mode::Classic(Classic::default())]
}

#[test]
fn both_filters_pass_what_the_cpu_does() {
    for letters in [PROTEIN, DNA] {
        let mut maker = Maker::new(1, letters);
        let mut queries = [1, 7, 8, 33, 64, 200, 1300].map(|len| maker.random(len));
        queries[5][40..50].fill(b'N');
        let targets = maker.relatives(&queries, 300, 0.7);
        modes().into_iter().for_each(|mode| assert_alike(&queries, &targets, mode));
    }
}

#[test]
fn sequences_may_be_longer_and_more_than_a_loop_or_a_dispatch_allows() {
    let mut maker = Maker::new(2, PROTEIN);
    let (long, mut widest) = ([maker.random(140_000)], Classic::default());
    let end = [long[0][139_900..].to_vec()];
    let many: Vec<_> = (0..70_000).map(|_| maker.random(21)).collect();
    widest.chunk = 16_000;
    for mode in modes() {
        assert_alike(&end, &long, mode);
        assert_alike(&long, &end, mode);
        assert_alike(&many[69_000..], &many[69_999..], mode);
        assert_alike(&many[69_999..], &many, mode);
    }
    assert_alike(&[long[0][..17_000].to_vec()], &[long[0][50..16_050].to_vec()], Mode::Classic(widest));
}
