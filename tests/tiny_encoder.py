"""Tiny random models of each kind that can have adapters. Making one needs the torch extra."""

from toy_treebank import toy_document

_SIZES = {"vocab_size": 300, "hidden_size": 64, "intermediate_size": 64, "num_attention_heads": 2}
_SIZES |= {"num_hidden_layers": 5, "pad_token_id": 1, "bos_token_id": 0, "eos_token_id": 2}
KINDS = {
    "modernbert": {"local_attention": 16, "cls_token_id": 0, "sep_token_id": 2},
    "xlm-roberta": {"max_position_embeddings": 130, "type_vocab_size": 1},
    "bert": {"max_position_embeddings": 128},
}


def save_encoder(folder, kind):
    import tokenizers
    import torch
    import transformers

    torch.manual_seed(0)
    config = transformers.AutoConfig.for_model(kind, **_SIZES, **KINDS[kind])
    model = transformers.AutoModel.from_config(config)
    for weights in model.parameters():  # no gain stays 1, no bias 0, and no attention even
        weights.data += 0.1 * torch.randn(weights.shape)
    model.save_pretrained(folder)
    tokenizer = tokenizers.ByteLevelBPETokenizer()
    texts = [toy_document(seed).text for seed in range(30)]
    special = ["<s>", "<pad>", "</s>"]
    tokenizer.train_from_iterator(texts, 290, special_tokens=special, show_progress=False)
    if kind == "bert":  # a BERT's config does not name the tokens around a text
        tokenizer.post_processor = tokenizers.processors.BertProcessing(("</s>", 2), ("<s>", 0))
    tokenizer.save(str(folder / "tokenizer.json"))
    return folder
