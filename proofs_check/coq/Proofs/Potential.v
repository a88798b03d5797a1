(** * Active cover and its potential (Lemmas 15 and 19)

    The proof works on the closed form. The server that arrives goes a, and all together go D.
    The distances between the servers change by at most 2ka − (k + 1)D. The matching grows by at
    most D, and by 2a less if the way leads toward a server of OPT. *)

From OSD Require Export Proofs.Walks.

(** Intervals within [lo, hi] that do not overlap. *)
Lemma disjoint_intervals {A} (first last : A -> Q) l : NoDup l -> forall lo hi, lo <= hi ->
  (forall x, In x l -> lo <= first x /\ first x < last x /\ last x <= hi) ->
  (forall x y, In x l -> In y l -> x <> y -> last x <= first y \/ last y <= first x) ->
  sum (fun x => last x - first x) l <= hi - lo.
Proof.
  induction l as [[|x l] IH] using (induction_ltof1 _ (@length A)); intros Hl lo hi Hle Hin Hapart;
    simpl; [lra|].
  apply NoDup_cons_iff in Hl as [Hx Hl]. pose proof (Hin x (in_eq _ _)).
  assert (Hpart : forall p lo hi, lo <= hi ->
    (forall y, In y l -> p y = true -> lo <= first y /\ last y <= hi) ->
                                  sum (fun x => last x - first x) (filter p l) <= hi - lo).
  { intros p lo' hi' Hle' Hp. apply IH; auto using NoDup_filter.
    - apply le_n_S, filter_shorter.
    - intros y [Hy Hpy]%filter_In. specialize (Hp y Hy Hpy). specialize (Hin y (in_cons _ _ _ Hy)).
      lra.
    - intros y z [? _]%filter_In [? _]%filter_In. auto using in_cons. }
  rewrite (sum_split _ (fun y => last y <=? first x)).
  enough (sum (fun x => last x - first x) (filter (fun y => last y <=? first x) l)
    <= first x - lo /\
          sum (fun x => last x - first x) (filter (fun y => first x <? last y) l) <= hi - last x)
          by lra.
  split; (apply Hpart; [lra|]); intros y Hy; specialize (Hin y (in_cons _ _ _ Hy));
    specialize (Hapart x y (in_eq _ _) (in_cons _ _ _ Hy) ltac:(congruence));
    rewrite ?lt_true, ?le_true; lra.
Qed.

(** ** Matchings *)

Definition shuffle (k : nat) (π : nat -> nat) : Prop := Permutation (map π (seq 0 k)) (seq 0 k).
Definition swap (i j l : nat) : nat := if (l =? i)%nat then j else if (l =? j)%nat then i else l.

Lemma shuffle_swap k π i j : shuffle k π -> (i < k)%nat -> (j < k)%nat ->
  shuffle k (fun l => π (swap i j l)).
Proof.
  unfold shuffle. intros H Hi Hj. rewrite <- H at 2. rewrite <- (map_map (swap i j) π).
  apply Permutation_map, NoDup_Permutation_bis; [|now rewrite map_length|].
  - apply FinFun.Injective_map_NoDup, seq_NoDup. intros x y. unfold swap.
    destruct (Nat.eqb_spec x i), (Nat.eqb_spec x j), (Nat.eqb_spec y i), (Nat.eqb_spec y j); lia.
  - intros x (l & <- & Hl%in_seq)%in_map_iff. apply in_seq. unfold swap.
    destruct (l =? i)%nat, (l =? j)%nat; lia.
Qed.

Lemma shuffle_onto k π j : shuffle k π -> (j < k)%nat -> exists i, (i < k)%nat /\ π i = j.
Proof.
  intros H Hj.
  assert (In j (map π (seq 0 k))) as (i & E & Hi%in_seq)%in_map_iff
    by (rewrite (H : Permutation _ _); apply in_seq; lia).
  exists i. split; [lia | easy].
Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Notation d := (distance T).
Variable k : nat.
Notation all := (seq 0 k).

Definition matching (p : nat -> position) (opt : nat -> vertex) (π : nat -> nat) : Q :=
  sum (fun i => d (p i) ⟨opt (π i)⟩) all.
Definition pairs (p : nat -> position) : Q :=
  sum (fun i => sum (fun j => d (p i) (p j)) all) all * (1 # 2).

(** Φ / κ. In place of a cheapest matching it carries one, [π], from step to step. *)
Definition potential p opt π : Q := of_nat k * matching p opt π + pairs p.

Lemma potential_nonneg p opt π : 0 <= potential p opt π.
Proof.
  assert (0 <= matching p opt π) by (apply sum_nonneg; intros; apply distance_nonneg).
  assert (0 <= sum (fun i => sum (fun j => d (p i) (p j)) all) all)
    by (apply sum_nonneg; intros; apply sum_nonneg; intros; apply distance_nonneg).
  pose proof (of_nat_nonneg k). unfold potential, pairs. nra.
Qed.

(** Lemma 15, first point. *)
Theorem potential_after_opt_moves p opt opt' π : shuffle k π ->
  potential p opt' π <= potential p opt π + of_nat k * sum (fun j => d ⟨opt j⟩ ⟨opt' j⟩) all.
Proof.
  intros Hπ. enough (matching p opt' π <= matching p opt π + sum (fun j => d ⟨opt j⟩ ⟨opt' j⟩) all)
    by (pose proof (of_nat_nonneg k); unfold potential; nra).
  rewrite <- (sum_permutation _ _ _ Hπ), sum_map. unfold matching. rewrite <- sum_plus.
  apply sum_le. intros. apply triangle.
Qed.

Variables (sv : list position) (goal : vertex).
Hypotheses (Hsv : placed T k sv) (Hk : (0 < k)%nat) (Hgoal : In goal (vertices T)).

Notation p := (place sv).
Notation a := (away T sv goal).
Notation δ := (stopping_distance T sv goal).
Notation ahead := (ahead T sv goal).
Notation first := (arrived T sv goal).
Notation o := (overlap T ⟨goal⟩).

Lemma ahead_cases j i :
  BoolSpec (a j < a i \/ a j == a i /\ (j < i)%nat) (a i < a j \/ a i == a j /\ (i <= j)%nat)
  (ahead j i).
Proof.
  unfold ActiveCover.ahead. destruct (Nat.ltb_spec j i); compare_all; constructor;
    destruct (Q_dec (a i) (a j)) as [[|]|]; try lra; auto; right; split; easy.
Qed.

Ltac ranks := repeat match goal with |- context [ahead ?j ?i] => destruct (ahead_cases j i) end;
              intuition (discriminate || lia || lra).

Lemma ahead_le j i : ahead j i = true -> a j <= a i.
Proof. ranks. Qed.
Lemma ahead_irrefl i : ahead i i = false.
Proof. ranks. Qed.
Lemma ahead_asym j i : ahead j i = true -> ahead i j = false.
Proof. ranks. Qed.
Lemma ahead_total j i : ahead j i = false -> i <> j -> ahead i j = true.
Proof. ranks. Qed.
Lemma ahead_trans j i l : ahead j i = true -> ahead i l = true -> ahead j l = true.
Proof. ranks. Qed.

Lemma in_all i : In i all <-> (i < k)%nat.
Proof. rewrite in_seq. lia. Qed.
Lemma numbers_all : numbers sv = all.
Proof. unfold numbers. now destruct Hsv as [-> _]. Qed.

Lemma first_spec : (first < k)%nat /\ forall i, (i < k)%nat -> ahead i first = false.
Proof.
  unfold arrived. rewrite numbers_all. split.
  - edestruct (@least_in nat) as [<-|H%in_all]; [easy | exact H].
  - intros i Hi%in_all. apply (least_le _ (fun i j => ahead j i = false)); [| |now right].
    + intros x y. destruct (ahead y x) eqn:E; simpl; auto using ahead_asym.
    + intros x y z. ranks.
Qed.

Lemma first_nearest i : (i < k)%nat -> a first <= a i.
Proof. intros H%first_spec. revert H. ranks. Qed.

Lemma overlap_bounds x y : 0 <= o x y /\ o x y <= d y ⟨goal⟩ /\ o x y == o y x.
Proof.
  unfold overlap. pose proof (triangle (T := T) x ⟨goal⟩ y).
  pose proof (triangle (T := T) x y ⟨goal⟩). pose proof (distance_sym (T := T) ⟨goal⟩ y).
  pose proof (distance_sym (T := T) x y). lra.
Qed.

Lemma stops_when_blocked j i : (j < k)%nat -> ahead j i = true -> δ i <= a j - o (p i) (p j).
Proof.
  intros Hj H. apply minimum_le. right.
  apply (in_map (fun j => blocks_after T sv goal j i)), filter_In. now rewrite numbers_all, in_all.
Qed.

Lemma stopping_cases i : δ i = a i \/ exists j, (j < k)%nat /\ ahead j i = true /\
  δ i = a j - o (p i) (p j).
Proof.
  unfold stopping_distance, minimum. rewrite numbers_all.
  edestruct (@least_in Q) as [E|(j & E & [Hj%in_all H]%filter_In)%in_map_iff]; [left | right];
    eauto.
Qed.

Lemma stopping_bounds i : 0 <= δ i <= a i.
Proof.
  split; [|apply minimum_le; now left].
  destruct (stopping_cases i) as [->|(j & _ & _ & ->)]; [apply distance_nonneg|].
  pose proof (overlap_bounds (p i) (p j)). unfold away. lra.
Qed.

Lemma first_arrives : δ first = a first.
Proof. destruct (stopping_cases first) as [|(j & Hj%first_spec & H & _)]; congruence. Qed.

Lemma others_are_blocked i : (i < k)%nat -> i <> first ->
  δ i <= a first /\ exists j, (j < k)%nat /\ ahead j i = true /\ δ i == a j - o (p i) (p j).
Proof.
  intros Hi Hne. destruct first_spec as [Hfirst H].
  apply (fun H => ahead_total _ _ H (not_eq_sym Hne)) in H; [|easy].
  pose proof (stops_when_blocked _ _ Hfirst H). pose proof (overlap_bounds (p i) (p first)).
  split; [lra|].
  destruct (stopping_cases i) as [E|(j & ? & ? & ->)]; [exists first | now exists j].
  repeat split; auto. apply ahead_le in H. rewrite E in *. lra.
Qed.

Lemma stops_in_time i : (i < k)%nat -> δ i <= a first.
Proof.
  intros Hi. destruct (Nat.eq_dec i first) as [->|];
    [rewrite first_arrives; lra | now apply others_are_blocked].
Qed.

(** Where the servers stand afterwards. *)
Definition covers (q : nat -> position) : Prop := forall i, (i < k)%nat ->
  on_tree T (q i) /\ d (p i) (q i) == δ i /\ d (q i) ⟨goal⟩ == a i - δ i.

Lemma active_cover_covers : covers (active_cover T sv goal).
Proof. intros i Hi. apply toward_spec; [now apply Hsv | easy | apply stopping_bounds]. Qed.

Variable q : nat -> position.
Hypothesis Hq : covers q.

Definition moved : Q := sum δ all.

Lemma overlap_after i y : (i < k)%nat -> on_tree T y -> a i - δ i <= o (q i) y \/
  o (p i) y <= o (q i) y.
Proof.
  intros Hi Hy. destruct (Hq i Hi) as (Hon & H1 & H2). rewrite distance_sym in H1.
  destruct (overlap_ultrametric ⟨goal⟩ (q i) (p i) y) as [H|H]; auto using vertex_on_tree;
    [now apply Hsv|].
  left. unfold overlap at 1 in H. unfold away in *. lra.
Qed.

(** For how long [j] moves along the route of [i]. *)
Definition sweep (i j : nat) : Q :=
  only_if (ahead j i && (a j - o (p i) (p j) <? δ j)) (δ j - (a j - o (p i) (p j))).

(** Once [i] has stopped, only one server at a time moves along its route. *)
Lemma sweeps_le i : (i < k)%nat -> sum (sweep i) all <= a first - δ i.
Proof.
  intros Hi. unfold sweep. rewrite <- sum_filter.
  assert (Hapart : forall j l, (j < k)%nat -> (l < k)%nat -> ahead j l = true ->
    a l - o (p i) (p l) < δ l ->
                               δ l <= a j - o (p i) (p j)).
  { intros j l Hj Hl H Hmoves. pose proof (stops_when_blocked j l Hj H). apply ahead_le in H.
    pose proof (overlap_bounds (p l) (p i)).
    destruct (overlap_ultrametric ⟨goal⟩ (p l) (p i) (p j)); auto using vertex_on_tree;
      try (now apply Hsv); lra. }
  apply (disjoint_intervals (fun j => a j - o (p i) (p j)) δ);
    auto using NoDup_filter, seq_NoDup, stops_in_time.
  - intros j [Hj%in_all [H Hlt%lt_true]%andb_true_iff]%filter_In.
    auto using stops_when_blocked, stops_in_time.
  - intros j l [Hj%in_all [_ Hj'%lt_true]%andb_true_iff]%filter_In
      [Hl%in_all [_ Hl'%lt_true]%andb_true_iff]%filter_In Hne.
    destruct (ahead j l) eqn:E; auto using ahead_total.
Qed.

Lemma pair_after j i : (j < k)%nat -> (i < k)%nat -> ahead j i = true ->
  d (q i) (q j) <= d (p i) (p j) - δ i - δ j + 2 * sweep i j.
Proof.
  intros Hj Hi H. pose proof (stops_when_blocked j i Hj H) as Hblocked. pose proof (ahead_le j i H).
  destruct (Hq i Hi) as (Hon & _ & Hqi), (Hq j Hj) as (_ & _ & Hqj).
  pose proof (overlap_after i (p j) Hi (proj2 Hsv j Hj)). pose proof (overlap_after j (q i) Hj Hon).
  pose proof (distance_sym (T := T) (q i) (q j)). pose proof (distance_sym (T := T) (q i) (p j)).
  unfold sweep. rewrite H. compare_all; cbn [only_if]; unfold overlap, away in *; lra.
Qed.

Lemma pairs_after : pairs q <= pairs p + 2 * of_nat k * a first - (of_nat k + 1) * moved.
Proof.
  assert (H : sum (fun i => sum (fun j => d (q i) (q j)) all) all <=
              sum (fun i => sum (fun j => d (p i) (p j) - δ i - δ j + 2 * sweep i j + 2 * sweep j i
                                          + only_if (j =? i)%nat (2 * δ i)) all) all).
  { apply sum_le. intros i Hi%in_all. apply sum_le. intros j Hj%in_all.
    destruct (Nat.eqb_spec j i) as [->|Hne].
    - unfold sweep. rewrite ahead_irrefl, !distance_refl. simpl. lra.
    - destruct (ahead j i) eqn:E.
      + pose proof (pair_after j i Hj Hi E). unfold sweep at 2. rewrite (ahead_asym _ _ E). simpl.
        lra.
      + pose proof (pair_after i j Hi Hj ltac:(auto using ahead_total)). unfold sweep at 1.
        rewrite E, (distance_sym (q i)), (distance_sym (p i)). simpl. lra. }
  assert (Hsweeps : sum (fun i => sum (sweep i) all) all <= of_nat k * a first - moved).
  { eapply Qle_trans; [apply sum_le; intros i Hi%in_all; apply (sweeps_le i Hi)|].
    rewrite sum_minus, sum_const, seq_length. apply Qle_refl. }
  pose proof (sum_swap sweep all all) as Hswap.
  rewrite (sum_eq (fun i => sum (fun j => _ + only_if _ _) _)
             (fun i => sum (fun j => d (p i) (p j)) all - of_nat k * δ i - moved + 2 * sum
             (sweep i) all
                       + 2 * sum (fun j => sweep j i) all + 2 * δ i)) in H.
  - rewrite !sum_plus, !sum_minus, !sum_scale, sum_const, seq_length in H. fold moved in H.
    unfold pairs. lra.
  - intros i Hi%in_all.
    now rewrite !sum_plus, !sum_minus, !sum_scale, sum_const, seq_length, sum_indicator.
Qed.

Lemma partner_after i y : (i < k)%nat -> d (q i) y <= d (p i) y + δ i.
Proof.
  intros Hi. destruct (Hq i Hi) as (_ & H & _). rewrite distance_sym in H.
  pose proof (triangle (T := T) (q i) (p i) y). lra.
Qed.

Lemma matching_after opt π : matching q opt π <= matching p opt π + moved.
Proof.
  unfold matching, moved. rewrite <- sum_plus. apply sum_le. intros i Hi%in_all.
  now apply partner_after.
Qed.

(** For all servers, the way to [y] is the way to the goal but for its last [loss]. *)
Definition on_the_way (y : vertex) (loss : Q) : Prop :=
  exists c, (forall i, (i < k)%nat -> d (p i) ⟨y⟩ == a i + c) /\ d ⟨goal⟩ ⟨y⟩ - c <= 2 * loss.

(** The partner of OPT's server hands it on to the server that blocks it, at no cost, until it is
    with the one that arrives. *)
Lemma matching_toward opt y loss π : on_the_way (opt y) loss -> (y < k)%nat -> shuffle k π ->
  exists π', shuffle k π' /\ matching q opt π' <= matching p opt π + moved - 2 * a first + 2 * loss.
Proof.
  intros (c & Hway & Hloss) Hy Hπ.
  set (bound i π l := if ahead i l then d (q l) ⟨opt (π l)⟩ else d (p l) ⟨opt (π l : nat)⟩ + δ l).
  enough (H : forall i π, (i < k)%nat -> shuffle k π -> π i = y -> exists π', shuffle k π' /\
                matching q opt π' <= sum (bound i π) all - 2 * a first + 2 * loss).
  { destruct (shuffle_onto k π y Hπ Hy) as (i & Hi & E), (H i π Hi Hπ E) as (π' & Hπ' & Hle).
    exists π'. split; [easy|]. enough (sum (bound i π) all <= matching p opt π + moved) by lra.
    unfold matching, moved. rewrite <- sum_plus. apply sum_le. intros l Hl%in_all. unfold bound.
    destruct (ahead i l); [now apply partner_after | lra]. }
  clear π Hπ. intros i.
  induction i as [i IH]
    using (induction_ltof1 _ (fun i => length (filter (fun j => ahead j i) all))).
  intros π Hi Hπ E. destruct (Nat.eq_dec i first) as [->|Hne].
  - exists π. split; [easy|].
    enough (matching q opt π <= sum (bound first π) all + (2 * loss - 2 * a first)) by lra.
    rewrite <- (sum_indicator k first (2 * loss - 2 * a first) Hi), <- sum_plus. apply sum_le.
    intros l Hl%in_all. unfold bound. destruct (Nat.eqb_spec l first) as [->|]; cbn [only_if].
    + rewrite ahead_irrefl, E, Hway by easy. destruct (Hq first Hi) as (_ & _ & H).
      rewrite first_arrives in *. pose proof (triangle (T := T) (q first) ⟨goal⟩ ⟨opt y⟩). lra.
    + pose proof (partner_after l ⟨opt (π l)⟩ Hl). destruct (ahead first l); lra.
  - destruct (others_are_blocked i Hi Hne) as (_ & j & Hj & Hahead & Hblocked).
    assert (Hji : j <> i) by (intros ->; now rewrite ahead_irrefl in Hahead).
    destruct (IH j) with (π := fun l => π (swap i j l)) as (π' & Hπ' & Hle);
      auto using shuffle_swap.
    { apply (NoDup_incl_length (l := j :: _)).
      - constructor; [|apply NoDup_filter, seq_NoDup]. rewrite filter_In, ahead_irrefl. easy.
      - intros l [<-|[Hl H]%filter_In]; apply filter_In;
          [now rewrite in_all | eauto using ahead_trans]. }
    { unfold swap. now rewrite (proj2 (Nat.eqb_neq j i)), Nat.eqb_refl. }
    exists π'. split; [easy|]. set (gap := d (p j) ⟨opt y⟩ - d (p j) ⟨opt (π j)⟩).
    enough (sum (bound j (fun l => π (swap i j l))) all + gap <= sum (bound i π) all + gap) by lra.
    rewrite <- (sum_indicator k i gap Hi) at 1. rewrite <- (sum_indicator k j gap Hj) at 1.
    rewrite <- !sum_plus. apply sum_le. intros l Hl%in_all. unfold bound, swap, gap.
    destruct (Nat.eqb_spec l i) as [Ei|], (Nat.eqb_spec l j) as [Ej|];
      [congruence | subst l | subst l |]; cbn [only_if].
    + rewrite Hahead, ahead_irrefl, E, !Hway by easy. destruct (Hq i Hi) as (_ & _ & Hqi).
      pose proof (overlap_after i (p j) Hi (proj2 Hsv j Hj)). pose proof (ahead_le _ _ Hahead).
      pose proof (triangle (T := T) (q i) (p j) ⟨opt (π j)⟩). unfold overlap, away in *. lra.
    + rewrite ahead_irrefl, (ahead_asym _ _ Hahead), E. lra.
    + pose proof (partner_after l ⟨opt (π l)⟩ Hl). destruct (ahead i l) eqn:Eil.
      * rewrite (ahead_trans j i l) by easy. lra.
      * destruct (ahead j l); lra.
Qed.

(** Some server is within [loss] of the goal, or all but the last [loss] of the way leads toward a
    server of OPT. *)
Definition loses_at_most (opt : nat -> vertex) (loss : Q) : Prop :=
  (exists i, (i < k)%nat /\ a i <= loss) \/ exists y, (y < k)%nat /\ on_the_way (opt y) loss.

(** Lemmas 15 and 19. With no loss, the potential falls by the whole distance that is moved. *)
Theorem potential_after_cover opt loss π : loses_at_most opt loss -> shuffle k π ->
  exists π', shuffle k π' /\ potential q opt π' + moved <= potential p opt π + 2 * of_nat k * loss.
Proof.
  intros Hloss Hπ.
  assert (exists π', shuffle k π' /\
    matching q opt π' <= matching p opt π + moved - 2 * a first + 2 * loss) as (π' & Hπ' & H).
  { destruct Hloss as [(i & Hi%first_nearest & H)|(y & Hy & H)];
      [|now apply (matching_toward opt y)].
    exists π. split; [easy|]. pose proof (matching_after opt π). lra. }
  exists π'. split; [easy|]. pose proof pairs_after. pose proof (of_nat_nonneg k). unfold potential.
  nra.
Qed.

Lemma first_le_moved : a first <= moved.
Proof.
  rewrite <- first_arrives.
  apply (sum_member δ); [intros; apply stopping_bounds | apply in_all, first_spec].
Qed.

End OnHST.

Arguments matching T : clear implicits.
Arguments pairs T : clear implicits.
Arguments potential T : clear implicits.
Arguments covers T : clear implicits.
Arguments moved T : clear implicits.
Arguments on_the_way T : clear implicits.
Arguments loses_at_most T : clear implicits.
