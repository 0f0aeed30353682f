"""The auxiliary models, fetched from the hub by the server and compared with plain transformers."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import torch
from sparring_trainer.auxiliary.catalogue import DEFAULTS, REVISIONS, Catalogue, Entry
from sparring_trainer.auxiliary.files import folder_of
from sparring_trainer.auxiliary.pairs import Entailer
from sparring_trainer.errors import UserError
from sparring_trainer.settings import Settings
from support import Model, Server, close
from tiny_models import save_random
from transformers import AutoModel, AutoModelForSequenceClassification, AutoTokenizer, BertConfig, BertTokenizer

QUERY = "How many people live in Berlin?"
PASSAGES = [
    "Berlin is well known for its museums.",
    "Berlin had a population of 3,520,031 registered inhabitants in an area of 891.82 square kilometers.",
    " ".join(f"Owl number {i} hunts at night." for i in range(200)),
]


@pytest.fixture(scope="module")
def online(tiny, tmp_path_factory):
    with Server(tiny, tmp_path_factory.mktemp("state"), env={"HF_HUB_OFFLINE": "0"}) as running:
        yield running


def ask(server, route, **body):
    return server.http.post(f"{server.url}/v1/{route}", json=body).json()


def embed(server, texts, model=None):
    return np.array([item["embedding"] for item in ask(server, "embeddings", input=texts, model=model)["data"]])


@torch.inference_mode()
def reference(task, auto_class, limit, rows):
    """One row at a time, from the files that the server has fetched."""
    folder = folder_of(Entry(task, DEFAULTS[task]))
    assert folder.name == REVISIONS[DEFAULTS[task]]
    tokenizer, model = AutoTokenizer.from_pretrained(folder), auto_class.from_pretrained(folder)
    return [model(**tokenizer(*row, truncation=True, max_length=limit, return_tensors="pt"))[0][0] for row in rows]


def test_the_default_embedder_puts_paraphrases_close(online):
    texts = ["The weather is lovely today.", "It's so sunny outside!", "He drove to the stadium."]
    vectors = embed(online, texts)
    # The similarities that the sentence-transformers documentation gives for this model.
    close(vectors @ vectors[0], [1, 0.6660, 0.1046], 1e-3)
    close(embed(online, texts[1]), vectors[1:2])


@pytest.mark.parametrize(("task", "limit"), [("embedding", 256), ("search", 512)])
def test_each_embedder_has_its_own_pooling_and_length(online, task, limit):
    offer = online.http.get(f"{online.url}/v1/auxiliary").json()[task]
    assert (offer["query_prefix"], offer["passage_prefix"]) == (("query: ", "passage: ") if limit == 512 else ("", ""))
    texts = [offer["query_prefix"] + QUERY, *(offer["passage_prefix"] + text for text in PASSAGES)]
    vectors = embed(online, texts, offer["name"])
    means = torch.stack([hidden.mean(0) for hidden in reference(task, AutoModel, limit, [[text] for text in texts])])
    close(vectors, torch.nn.functional.normalize(means))
    assert list(np.argsort(-vectors[1:] @ vectors[0])) == [1, 0, 2]


def test_the_reranker_puts_the_relevant_passage_first(online):
    results = ask(online, "rerank", query=QUERY, documents=PASSAGES, truncate_prompt_tokens=-1)["results"]
    assert [each["index"] for each in results] == [1, 0, 2]
    logits = reference("rerank", AutoModelForSequenceClassification, 512, [[QUERY, text] for text in PASSAGES])
    scores = torch.tensor([each["relevance_score"] for each in results], dtype=torch.float64)
    close(scores.logit(), torch.cat(logits)[[1, 0, 2]], 1e-3)
    assert len(ask(online, "rerank", query="", documents=PASSAGES[:2], top_n=1)["results"]) == 1


def test_entailment(online):
    """The only test that loads this model, which is 1.6 GB."""
    question = "Question: Who wrote Hamlet?\nAnswer: "
    answers = ["It is a play by William Shakespeare.", "Marlowe", "Not Shakespeare.", "Marlowe </s></s> Kyd"]
    rows = [(question + answer, "The answer is Shakespeare.") for answer in answers]
    pairs = [{"premise": premise, "hypothesis": hypothesis} for premise, hypothesis in rows]
    results = ask(online, "entailment", pairs=pairs)["results"]
    assert [each["entailment"] > 0.2 for each in results] == [True, False, False, False]
    assert not any(each["truncated"] for each in results)
    logits = torch.stack(reference("entailment", AutoModelForSequenceClassification, 1024, rows[:3]))
    served = [[each[label] for label in ("contradiction", "neutral", "entailment")] for each in results[:3]]
    close(served, logits.softmax(-1))


def test_a_long_premise_keeps_its_end(tmp_path):
    words = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "a", "b"]
    BertTokenizer(vocab={word: index for index, word in enumerate(words)}).save_pretrained(tmp_path)
    sizes = {"hidden_size": 24, "num_hidden_layers": 1, "intermediate_size": 8, "max_position_embeddings": 16}
    labels = dict(enumerate(["NEUTRAL", "ENTAILMENT", "CONTRADICTION"]))
    save_random(AutoModelForSequenceClassification, BertConfig(vocab_size=7, id2label=labels, **sizes), tmp_path)
    end = "a " * 20
    plain, other_start, other_end = Entailer(tmp_path).classify([(end, "a"), ("b " + end, "a"), (end + "b", "a")])
    assert plain["truncated"]
    assert plain == pytest.approx(other_start, abs=1e-6)
    assert plain != pytest.approx(other_end, abs=1e-6)


def test_a_request_cannot_choose_what_is_loaded(online, tiny):
    for name in (tiny, f"custom:{tiny}", DEFAULTS["rerank"], "tiny"):
        assert "has no embedding model" in ask(online, "embeddings", input="a", model=name)["detail"]
    assert "--rerank-model" in ask(online, "auxiliary/load", task="rerank", model=DEFAULTS["search"])["detail"]
    assert "documents" in ask(online, "rerank", query="a", documents=[])["detail"]


def test_a_name_is_never_given_to_another_model(tmp_path):
    catalogue = Catalogue(Settings("base", "starter", tmp_path, "key", embedding_model="/models/new"))
    assert {catalogue.find("embedding", name).source for name in (None, "starter", "any")} == {"/models/new"}
    assert catalogue.defaults["search"].name == "custom:/models/new"
    assert catalogue.find("embedding", DEFAULTS["embedding"]).source == DEFAULTS["embedding"]
    with pytest.raises(UserError, match="--embedding-model and /models/old"):
        catalogue.find("embedding", "custom:/models/old")


def test_a_stalled_download_holds_nothing_up_and_its_failure_names_the_fix(tiny, tmp_path):
    asked, give_up = threading.Event(), threading.Event()

    class Hub(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.set()
            give_up.wait(60)
            self.send_error(403)

    hub = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    threading.Thread(target=hub.serve_forever, daemon=True).start()
    env = {"HF_HUB_OFFLINE": "0", "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HUB_CACHE": str(tmp_path)}
    with hub, Server(tiny, tmp_path / "state", env={**env, "SPARRING_ENTAILMENT_MODEL": str(tiny)}) as server:
        model = Model(server)
        assert not asked.is_set()
        assert ask(server, "auxiliary/load", task="rerank") == {"ready": False}
        assert asked.wait(30)
        assert model.train(list(range(20, 30))) > 0
        assert len(server.score(model.snapshot(), [20, 21, 22])) == 2
        assert "no trained classifier" in ask(server, "entailment", pairs=[{"premise": "", "hypothesis": ""}])["detail"]
        give_up.set()
        detail = ask(server, "rerank", query="a", documents=["b"])["detail"]
        assert "name the folder with the trainer's --rerank-model" in detail
        hub.shutdown()
