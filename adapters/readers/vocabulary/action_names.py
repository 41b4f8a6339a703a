"""The Japanese names of commands and their fields."""

TYPE_HEADERS = "種類 種別 イベント Action 区分 イベント種別 アクション コーポレートアクション Event"

FIELD_HEADERS = {
    "absorbed": "消滅会社 消滅会社コード 非存続会社",
    "adjust_indices": "対象の指数",
    "adjust_on": "修正日 指数修正日",
    "adjust_steps": "対象のステップ",
    "amount": "配当金 1株当たり配当金 1株配当 配当額 金額 1株当たり配当額 1株あたり配当金 一株当たり配当金",
    "announce_on": "公表予定日",
    "base_market_cap": "基準時価総額",
    "base_price": "基準値段",
    "cap_factor": "キャップ調整係数",
    "cause": "事由 変更事由 異動事由",
    "child": "スピンオフ対象会社",
    "code": "コード 銘柄コード 証券コード",
    "codes": "対象銘柄",
    "corrects": "訂正対象",
    "date": "日付 年月日",
    "delisting_date": "上場廃止日",
    "disclosed": "開示日 公表日 発表日",
    "effective_date": "効力発生日",
    "ex_date": "権利落ち日 権利落日 配当落ち日 配当落日",
    "exchange": "取引所",
    "factor": "係数",
    "ffw": "浮動株比率",
    "fiscal_year_end": "決算期末 決算日",
    "fixed_shares": "固定株数",
    "id": "管理番号",
    "implied": "逆算値",
    "index": "指数",
    "kind": "証券種別",
    "label": "配当種別 配当種類 配当区分 配当の種類 DividendType",
    "last_date": "売買最終日",
    "listed_shares": "上場株式数",
    "listing_date": "変更上場日",
    "local": "地元 地元企業 地元区分 地場銘柄",
    "low_liquidity": "調整係数対象銘柄 調整係数対象",
    "membership": "追加・除外",
    "month": "反映月",
    "name": "銘柄名 名称 会社名 社名 銘柄",
    "notice": "所報 所報番号",
    "preset": "プリセット",
    "price": "払込金額 発行価格 価格 発行価額",
    "rate": "税率",
    "ratio": "比率 分割比率 割当比率 分割割合",
    "reason": "理由",
    "record_date": "基準日 権利確定日",
    "reference_day": "見直し基準日",
    "reference_price": "参考値段",
    "replaces": "旧銘柄 旧銘柄コード",
    "review": "定期見直し",
    "rights_listed": "新株予約権証券の上場",
    "sector": "業種 33業種 33業種コード 33業種区分",
    "segment": "変更後市場区分 新市場区分",
    "segments": "市場区分 市場",
    "shares": (
        "株式数 株数 発行新株式数 新株式数 発行株式数 募集株式数 増加株式数 増減株式数 消却株式数 交付株式数"
    ),
    "size": "規模区分 規模",
    "spun_off_from": "分離元 分離元コード",
    "target": "取消対象",
    "transition_factor": "移行係数",
    "unit": "売買単位 単元株数",
    "unlisted_shares": "未上場株式数",
    "variant": "指数種別",
    "year": "年",
}
# What a notice calls a command's `date`, and the types or causes that it does so for.
# An offering also has a listing day, which is not the day that its rule counts from.
DATE_HEADERS = {
    "払込期日 払込日": ("public_offering", "third_party_allotment"),
    "上場日 新規上場日": ("list_security", "technical_listing"),
    "追加上場日": ("merge", "company_split"),
    "受渡期日 受渡日": ("government_sale",),
    "消却日 消却予定日": ("treasury_cancellation",),
    "行使日": ("warrant_exercise",),
    "転換日": ("preferred_conversion",),
    "指定日 整理銘柄指定日": ("designate_for_delisting",),
    "変更日 市場変更日": ("change_segment", "set_ffw"),
}
REMARK_HEADERS = "備考 メモ 摘要 コメント 担当 担当者 No 番号 Memo Note Notes Remarks Comment"

_TYPES = {
    "change_segment": "市場変更 市場区分変更",
    "change_shares": "株式数変更",
    "confirm_dividend": "配当確定 確定配当",
    "delist_security": "上場廃止",
    "designate_for_delisting": "整理銘柄指定",
    "estimate_dividend": "配当予想 予想配当",
    "list_security": "新規上場",
    "merge": "合併 株式交換",
    "register_security": "銘柄登録",
    "review_ffw": "浮動株比率定期見直し",
    "rights_issue": "株主割当 株主割当増資",
    "set_ffw": "浮動株比率臨時見直し",
    "set_withholding_tax": "源泉税率",
    "spin_off": "スピンオフ",
    # A reverse split (株式併合) is left out: its ratio is usually written upside down, 10 for 1/10.
    "split": "株式分割 分割",
    "technical_listing": "テクニカル上場",
    "withdraw": "取消 撤回",
}
_CAUSES = {
    "company_split": "会社分割 吸収分割",
    "government_sale": "政府保有株売出し 政府保有株売出 政府保有株式の売出し",
    "preferred_conversion": "優先株転換 優先株式転換 優先株式の転換 優先株式等の転換",
    "public_offering": "公募増資 公募 一般募集",
    "third_party_allotment": "第三者割当 第三者割当増資 第三者割当て",
    "treasury_cancellation": "自己株式消却 自己株式の消却 自己株消却 消却",
    "warrant_exercise": "新株予約権行使 新株予約権の行使",
}
_OTHER_CAUSES = {"merger": "合併 株式交換", "other": "その他", "tender_offer": "公開買付 公開買付け TOB"}
_LABELS = {
    # An interim and a final dividend never share an ex-date, so each is the ordinary one of its day.
    "ordinary": "普通 普通配当 通常 通常配当 中間 中間配当 期末 期末配当 Ordinary Regular Interim Final",
    "special": "特別 特別配当 Special",
    "commemorative": "記念 記念配当 Commemorative",
}


def _by_name(meanings: dict[str, str]) -> dict[str, str]:
    return {name: meaning for meaning, names in meanings.items() for name in names.split()}


# By field: our word for each of the others.
JAPANESE_WORDS = {
    "cause": _by_name(_CAUSES | _OTHER_CAUSES),
    "label": _by_name(_LABELS),
    "month": _by_name({"this": "当月", "next": "翌月"}),
}
JAPANESE_TYPES = {name: {"type": type_} for type_, names in _TYPES.items() for name in names.split()} | {
    name: {"type": "change_shares", "cause": cause}
    for cause, names in _CAUSES.items()
    for name in names.split()
}
