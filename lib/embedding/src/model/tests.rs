use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;
use crate::tiny;

fn tiny_folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    tiny::write(folder.path(), &[&["mill", "mühle"], &["water"]]).unwrap();
    folder
}

fn load(folder: impl AsRef<Path>) -> Result<Model> {
    Model::load(&Files::in_folder(folder.as_ref()))
}

fn edit(folder: &TempDir, file: &str, change: impl FnOnce(&mut Value)) {
    let path = folder.path().join(file);
    let mut content = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    change(&mut content);
    fs::write(path, content.to_string()).unwrap();
}

/// Compares the start of a text's unit vector with that from `tests/peers/embedding.py`, which uses NumPy and the
/// `tokenizers` library.
#[track_caller]
fn assert_reference(model: &Model, text: &str, tokens: &[u32], start: [f32; 4]) {
    assert_eq!(model.tokenizer.tokens(text), tokens, "{text}");
    let pooled = model.pooled(&[text]).unwrap().remove(0);
    let length = crate::math::dot(&pooled, &pooled).sqrt();
    let found = Vec::from_iter(pooled[..4].iter().map(|number| number / length));
    assert!(found.iter().zip(start).all(|(found, expected)| (found - expected).abs() < 2e-5), "{text}: {found:?}");
}

#[test]
fn the_tiny_model_gives_the_vectors_of_the_reference() {
    let folder = tiny_folder();
    for (mode, start) in [
        ("mean_tokens", [-0.08968, -0.00166, 0.07995, -0.22287]),
        ("cls_token", [0.19221, 0.15279, -0.09657, 0.01934]),
        ("max_tokens", [0.1806, 0.11274, 0.15636, 0.01427]),
    ] {
        edit(&folder, files::POOLING, |pooling| *pooling = json!({format!("pooling_mode_{mode}"): true}));
        assert_reference(&load(&folder).unwrap(), "Water-MÜHLE 42", &[1, 77, 0, 76, 63, 60, 2], start);
    }
}

#[test]
fn a_vector_has_the_same_bits_in_any_batch_and_on_any_machine() {
    let model = load(tiny_folder()).unwrap();
    let texts = Vec::from_iter((0..100).map(|number| format!("{} {number}", "mill ".repeat(number % 7))));
    let together = model.pooled(&texts).unwrap();
    assert_eq!(together, Vec::from_iter(texts.iter().flat_map(|text| model.pooled(&[text]).unwrap())));
    let bytes = Vec::from_iter(together.concat().into_iter().flat_map(f32::to_le_bytes));
    assert_eq!(xxhash_rust::xxh3::xxh3_64(&bytes), 9_466_422_220_873_568_682);
}

#[test]
fn a_text_may_be_empty_or_too_long() {
    let model = load(tiny_folder()).unwrap();
    assert_eq!(model.tokenizer.tokens(" "), [1, 2]);
    assert_eq!(model.tokenizer.tokens("a[SEP]磨"), [1, 3, 2, 0, 2]);
    let vectors = model.embed(&["mühle ".repeat(29), "mühle ".repeat(30), "mühle ".repeat(100_000)]).unwrap();
    assert!(vectors[0] != vectors[1] && vectors[1] == vectors[2]);
}

#[test]
fn roberta_skips_the_positions_up_to_that_of_padding() {
    let folder = tiny_folder();
    edit(&folder, files::ENCODER, |config| config["model_type"] = "xlm-roberta".into());
    let model = load(&folder).unwrap();
    assert_eq!((model.config.first_position, model.tokenizer.tokens(&"a ".repeat(40)).len()), (2, 30));
    assert_ne!(model.embed(&["mill"]).unwrap(), load(tiny_folder()).unwrap().embed(&["mill"]).unwrap());
}

#[test]
fn what_is_not_supported_is_named() {
    type Change<'a> = &'a dyn Fn(&mut Value);
    let dense = json!({"path": "2_Dense", "type": "sentence_transformers.models.Dense"});
    let with_dense = |modules: &mut Value| modules.as_array_mut().unwrap().push(dense.clone());
    let cases: [(_, Change, _); 12] = [
        (files::MODULES, &with_dense, "modules.json: the module Dense is not supported"),
        (files::MODULES, &|it| it[0]["type"] = "custom.Transformer".into(), "does not start with a Transformer"),
        (files::ENCODER, &|it| it["model_type"] = "mpnet".into(), "model_type = \"mpnet\" is not supported"),
        (files::ENCODER, &|it| it["hidden_act"] = "relu".into(), "hidden_act = \"relu\" is not supported"),
        (files::ENCODER, &|it| it["num_attention_heads"] = 0.into(), "config.json: a size is 0"),
        (files::ENCODER, &|it| it["num_hidden_layers"] = 3.into(), "it has no tensor encoder.layer.2."),
        (files::ENCODER, &|it| it["intermediate_size"] = u64::MAX.into(), "has the shape [72, 64], but config.json"),
        (files::ENCODER, &|it| it["vocab_size"] = 9.into(), "tokenizer.json: its token 77 is beyond the vocab_size"),
        (files::INPUT, &|it| it["max_seq_length"] = 0.into(), "max_seq_length leaves no room"),
        (
            files::POOLING,
            &|it| it["pooling_mode_lasttoken"] = true.into(),
            "pooling by [\"lasttoken\", \"mean_tokens\"]",
        ),
        (files::TOKENIZER, &|it| it["model"]["type"] = "BPE".into(), "a tokenizer of the type BPE is not supported"),
        (files::TOKENIZER, &|it| it["pre_tokenizer"]["type"] = "ByteLevel".into(), "unknown variant `ByteLevel`"),
    ];
    for (file, change, message) in cases {
        let folder = tiny_folder();
        edit(&folder, file, change);
        let error = load(&folder).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
    let folder = tiny_folder();
    let prompts = json!({"default_prompt_name": "query", "prompts": {"query": "query: "}});
    fs::write(folder.path().join(files::PROMPTS), prompts.to_string()).unwrap();
    assert!(load(&folder).err().unwrap().to_string().ends_with("a default prompt is not supported"));
}

#[test]
fn a_file_that_is_truncated_or_missing_is_named() {
    let folder = tiny_folder();
    let files = Files::in_folder(folder.path());
    for path in files.0.values() {
        let is_named = || Model::load(&files).err().unwrap().to_string().contains(path.to_str().unwrap());
        let whole = fs::read(path).unwrap();
        for length in [0, 7, 20, whole.len() / 2, whole.len() - 1] {
            fs::write(path, &whole[..length]).unwrap();
            assert!(is_named(), "{path:?} with {length} bytes");
        }
        fs::remove_file(path).unwrap();
        assert!(is_named(), "{path:?}");
        fs::write(path, whole).unwrap();
    }
}

#[test]
fn damaged_weights_give_no_vector() {
    for (byte, message) in [(0xff, "has a number that is not finite"), (0x7f, "give numbers that are not finite")] {
        let folder = tiny_folder();
        let path = folder.path().join(files::WEIGHTS);
        let mut bytes = fs::read(&path).unwrap();
        let start = bytes.len() - 4000;
        bytes[start..].fill(byte);
        fs::write(path, bytes).unwrap();
        let error = load(&folder).and_then(|model| model.embed(&["mill"])).unwrap_err().to_string();
        assert!(error.contains("model.safetensors: it is damaged") && error.ends_with(message), "{error}");
    }
}

/// The model in the cache that `QUADMILL_MODELS` names. The end-to-end test `real_models` fetches it.
fn real_model(name: &str) -> Model {
    let dir =
        Path::new(&std::env::var("QUADMILL_MODELS").unwrap()).join(format!("models--sentence-transformers--{name}"));
    load(dir.join("snapshots").join(fs::read_to_string(dir.join("refs/main")).unwrap())).unwrap()
}

#[test]
#[ignore = "needs QUADMILL_MODELS"]
fn real_models_with_unigram_give_the_vectors_of_the_reference() {
    let model = real_model("paraphrase-multilingual-MiniLM-L12-v2");
    assert_reference(
        &model,
        "Ölmühle an der Straße",
        &[0, 52462, 28103, 7057, 142, 122, 90515, 2],
        [0.04909, 0.00022, -0.00163, -0.00809],
    );
    assert_reference(&model, "水磨坊", &[0, 6, 1553, 31967, 72293, 2], [0.03114, 0.02356, 0.01757, -0.0144]);
    assert_reference(
        &model,
        "Ｍｉｌｌ ﬁve e\u{301} ½",
        &[0, 37837, 43606, 393, 78660, 2],
        [0.02381, 0.07792, 0.0149, 0.08317],
    );
    assert_reference(
        &model,
        "a [SEP] <mask>b",
        &[0, 10, 378, 294, 21290, 268, 250001, 876, 2],
        [-0.03061, 0.05162, -0.00367, -0.00441],
    );
    assert_reference(
        &model,
        "물레방아 😀",
        &[0, 22114, 12764, 7084, 3222, 21119, 2],
        [0.01196, 0.04923, 0.00593, -0.03671],
    );
}

#[test]
#[ignore = "needs QUADMILL_MODELS"]
fn real_models_with_word_piece_give_the_vectors_of_the_reference() {
    let model = real_model("all-MiniLM-L6-v2");
    assert_reference(
        &model,
        "Ölmühle an der Straße",
        &[101, 19330, 12274, 7317, 2063, 2019, 4315, 2358, 27807, 102],
        [0.02082, 0.1242, -0.05555, 0.07873],
    );
    assert_reference(&model, "水磨坊", &[101, 1893, 100, 100, 102], [-0.02704, 0.03118, 0.09928, 0.02556]);
    assert_reference(
        &model,
        "Ｍｉｌｌ ﬁve e\u{301} ½",
        &[101, 100, 1984, 3726, 1041, 1092, 102],
        [-0.02729, 0.0693, 0.10698, 0.03319],
    );
    assert_reference(
        &model,
        "a [SEP] <mask>b",
        &[101, 1037, 102, 1026, 7308, 1028, 1038, 102],
        [0.03223, 0.06809, -0.0483, 0.00911],
    );
    assert_reference(
        &model,
        "물레방아 😀",
        &[101, 1459, 30014, 30022, 29994, 30009, 29996, 30006, 30025, 29999, 30006, 100, 102],
        [-0.02564, 0.11437, 0.03137, -0.03231],
    );
}
