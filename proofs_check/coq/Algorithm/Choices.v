(** * The readings, and the choices that the paper leaves free (osd.choices) *)

From Coq Require Export Permutation.
From OSD Require Export Algorithm.Major.

Inductive reading := Paper | Repaired | Memoryless.

(** What a depth-first search is for. *)
Inductive purpose := Keys | Prefix (e : edge) | Tour (e : edge).

(** The choices of one serving phase. *)
Record choices := {
  (** Which server, with which of its major edges, starts the phase? *)
  trigger : list (nat * edge) -> nat * edge;
  (** This edge is as long as the longest cut beneath it. Take that cut for the key edges? *)
  descend : edge -> bool;
  (** In which order does a depth-first search take these siblings? *)
  dfs_order : purpose -> list edge -> list edge;
  (** Which of these edges are H(e)? *)
  subset : edge -> list edge -> list edge
}.

(** The premise of Lemma 6. *)
Definition can_fill (target : Q) (g : list edge) : Prop :=
  target <= total_length g /\ forall x, In x g -> len x < target /\ exists z, len x == 2 ^ z.

Record legal (c : choices) : Prop := {
  trigger_legal : forall l, l <> [] -> In (trigger c l) l;
  order_legal : forall why l, Permutation (dfs_order c why l) l;
  subset_legal : forall e g, can_fill (budget e) g ->
    total_length (subset c e g) == budget e /\ exists rest, Permutation (subset c e g ++ rest) g
}.

Fixpoint greedy (missing : Q) (g : list edge) : list edge :=
  match g with
  | [] => []
  | x :: rest =>
      if len x <=? missing then x :: greedy (missing - len x) rest else greedy missing rest
  end.

(** With the tree's edges listed in canonical order, these are the canonical choices. *)
Definition canonical : choices := {|
  trigger := hd (O, {| far_end := root; len := 0 |});
  descend _ := true;
  dfs_order _ siblings := siblings;
  subset e g := greedy (budget e) (sort_by (fun x => - len x) g)
|}.
