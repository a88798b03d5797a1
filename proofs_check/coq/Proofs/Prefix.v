(** * The repair of Lemma 9: the shortest prefix of G(e), and the paths to it *)

From OSD Require Export Proofs.Cuts.

Lemma prefix_nothing b g : b <= 0 -> shortest_prefix b g = [].
Proof. intros H. destruct g; simpl; compare_all; easy || lra. Qed.

Lemma prefix_app g g' : (forall x, In x g -> 0 <= len x) -> forall b,
  exists b', b' == b - total_length g /\
  shortest_prefix b (g ++ g') = shortest_prefix b g ++ shortest_prefix b' g'.
Proof.
  induction g as [|x g IH]; intros Hg b; [exists b; split; [simpl; lra | easy]|].
  pose proof (sum_nonneg len _ Hg) as Hsum. simpl in *. compare_all.
  - exists (b - (len x + total_length g)). split; [easy|]. rewrite prefix_nothing; [easy | lra].
  - destruct (IH (fun y Hy => Hg y (or_intror Hy)) (b - len x)) as (b' & E & ->). exists b'.
    split; [lra | easy].
Qed.

Lemma prefix_is_prefix g : forall b, exists rest, g = shortest_prefix b g ++ rest.
Proof.
  induction g as [|x g IH]; intros b; simpl; [now exists []|]. compare_all; [now exists (x :: g)|].
  destruct (IH (b - len x)) as [rest E]. exists rest. simpl. congruence.
Qed.

Lemma prefix_incl b g : incl (shortest_prefix b g) g.
Proof.
  destruct (prefix_is_prefix g b) as [rest E]. intros x H. rewrite E. auto using in_or_app.
Qed.

Lemma prefix_enough g : forall b, b <= total_length g -> b <= total_length (shortest_prefix b g).
Proof.
  induction g as [|x g IH]; intros b H; simpl in *; [easy|]. compare_all; simpl; [easy|].
  specialize (IH (b - len x)). lra.
Qed.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (sat pass : edge -> bool) (order : list edge -> list edge).
Hypothesis Horder : rearranges order.
Notation cut := (cut T sat pass order).

(** In each layer, all edges but the last have their whole part of G(e) in the prefix. The last is
    at most [longest]. *)
Lemma span_prefix e : maximal_from T sat pass e -> pass e = true -> forall b longest,
  0 < b -> 0 <= longest -> (forall x, In x (child_edges T e) -> len x <= longest) ->
  span T (map far_end (shortest_prefix b (cut e))) e
  <= of_nat (layers T e) * Qmin (f_of_children T sat e) (b + longest).
Proof.
  induction e as [e IH] using edge_ind. intros Hmax Hpass b longest Hb Hlongest Hshort.
  assert (Hone : forall x b, In x (child_edges T e) -> sat x = true -> 0 < b ->
            span T (map far_end (shortest_prefix b (cut x))) e <= of_nat (layers T e) * Qmin
            (f T sat x) (b + len x)).
  { clear b Hb. intros x b Hx Hsat Hb. pose proof (maximal_child _ _ x e Hmax Hx Hsat) as Hmaxx.
    eapply Qle_trans; [apply (span_child _ x e Hx)|].
    { intros u (y & <- & Hy%prefix_incl%in_cut)%in_map_iff; [|easy].
      apply (within_incl y), far_end_in_x. apply Hy. }
    rewrite (child_layers x e Hx). pose proof (of_nat_nonneg (layers T x)) as Hlayers.
    pose proof (child_shorter x e Hx) as [Hlen _]. set (m := Qmin (f T sat x) _).
    assert (Hm : len x <= m) by (unfold m; pose proof (len_le_f sat x); linear).
    destruct (pass x) eqn:E.
    - specialize (IH x Hx Hmaxx E b (len x) Hb ltac:(lra) ltac:(intros y Hy%child_shorter; lra)).
      assert (Qmin (f_of_children T sat x) (b + len x) <= m)
        by (clear - HT; unfold m; rewrite f_eq; linear). nra.
    - rewrite cut_eq, E by easy. simpl. compare_all; [lra|]. simpl. rewrite span_own. nra. }
  clear IH. rewrite cut_eq, Hpass by easy. unfold f_of_children.
  rewrite <- (sum_permutation _ _ _ (Horder _)).
  pose proof (fun x => proj1 (in_order (T := T) sat order Horder x e)) as Hin.
  pose proof (of_nat_nonneg (layers T e)) as Hlayers. revert b Hb.
  induction (order _) as [|x l IHl]; intros b Hb; cbn [flat_map sum].
  { simpl. rewrite span_nil, Q.min_l; lra. }
  destruct (Hin x (in_eq _ _)) as [Hx Hsat].
  specialize (IHl (fun y Hy => Hin y (in_cons _ _ _ Hy))).
  destruct (prefix_app (cut x) (flat_map cut l)) with (b := b) as (b' & E & ->).
  { intros y [Hy _]%in_cut; [|easy].
    apply Qlt_le_weak, (within_proper y x Hy), (child_proper x e Hx). }
  rewrite cut_length in E by eauto using maximal_child. rewrite map_app.
  eapply Qle_trans; [apply span_app|]. specialize (Hone x b Hx Hsat Hb). specialize (Hshort x Hx).
  assert (Hrest : 0 <= sum (f T sat) l).
  { apply sum_nonneg. intros y Hy. apply Qlt_le_weak, (f_child_positive sat y e), Hin. now right. }
  set (m := Qmin (f T sat x + _) _). destruct (Qlt_le_dec 0 b') as [Hmore|Hdone].
  - specialize (IHl b' Hmore).
    assert (Qmin (f T sat x) (b + len x) + Qmin (sum (f T sat) l) (b' + longest) <= m)
      by (clear - E; unfold m; linear).
    clear - H Hone IHl Hlayers. nra.
  - rewrite (prefix_nothing b'), span_nil by easy.
    assert (Qmin (f T sat x) (b + len x) <= m) by (clear - Hrest Hshort; unfold m; linear).
    clear - H Hone Hlayers. nra.
Qed.

End OnHST.
