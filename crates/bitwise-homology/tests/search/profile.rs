use bitwise_homology::{Options, Profile};

use crate::support::*;

const MOTIF: &[u8] = b"WCPHKYFGDEMRNCYW";

fn family() -> (Profile, Vec<seqcore::Sequence>) {
    let mut maker = Maker::new(1, PROTEIN);
    let member = |index: usize| {
        let mut motif = MOTIF.to_vec();
        (motif[4], motif[9]) = (b"KR"[index % 2], maker.random(1)[0]);
        maker.flanked(100 + 17 * index % 90, if index < 25 { &motif } else { &[] }, 80)
    };
    let mut others = named(&(0..28).map(member).collect::<Vec<_>>());
    (Profile::new(others.remove(0)), others)
}

#[test]
fn both_modes_find_the_motif_of_a_family() {
    for mode in [classic, strict] {
        let ((mut profile, others), mut options) = (family(), Options::default());
        mode(&mut options);
        profile.add(&others, &options).unwrap();
        let motifs = profile.motifs();
        // The global filter misses a short motif on a long offset now and then.
        assert_eq!(
            (motifs.len(), &*motifs[0].pattern, motifs[0].members >= 22),
            (1, "WCPH[KR]YFGD.MRNCYW", true)
        );
        assert_eq!(motifs[0].query, 100..116);
        let conservation = profile.conservation();
        assert!(
            conservation[100].identical >= 22
                && conservation[104].shared >= 22
                && conservation[20].shared < 5
        );
    }
}

#[test]
fn members_added_to_a_saved_profile_give_the_same_one() {
    let ((mut whole, others), options) = (family(), Options::default());
    let (mut first, mut saved) = (whole.clone(), Vec::new());
    whole.add(&others, &options).unwrap();
    first.add(&others[..5], &options).unwrap();
    first.write_json(&mut saved).unwrap();
    let mut grown = Profile::from_json(&saved).unwrap();
    grown.add(&others[5..], &options).unwrap();
    assert_eq!(grown, whole);

    let refusal = |text: &str| Profile::from_json(text.as_bytes()).unwrap_err().to_string();
    let text = String::from_utf8(saved).unwrap();
    assert!(refusal(&text[..text.len() / 2]).contains("damaged"));
    assert!(refusal(&text.replacen("\"query\":[", "\"query\":[9", 1)).contains("does not fit"));
    assert!(refusal(&text.replace("\"version\":1", "\"version\":2")).contains("upgrade"));
    assert!(refusal(">a\nMK").contains("not a saved profile"));
}
